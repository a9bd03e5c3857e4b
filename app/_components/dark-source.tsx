'use client';

import { type ReactNode, useSyncExternalStore } from 'react';

// Media queries for the dark image.
const ALWAYS = 'all';
const NEVER = 'not all';
const IF_SYSTEM_IS_DARK = '(prefers-color-scheme: dark)';

function watchHtmlAttributes(listener: () => void): () => void {
  const observer = new MutationObserver(listener);
  observer.observe(document.documentElement, { attributes: true });
  return () => observer.disconnect();
}

/** Whether a theme toggle has marked `<html>` with this theme. The stylesheets use the same selectors. */
function isChosen(theme: 'light' | 'dark'): boolean {
  return document.documentElement.matches(
    `.${theme}, [data-theme='${theme}'], [style*='color-scheme: ${theme};']`,
  );
}

function readMediaQuery(): string {
  if (isChosen('dark')) return ALWAYS;
  if (isChosen('light')) return NEVER;
  return IF_SYSTEM_IS_DARK;
}

/** A `<picture>`'s image for dark pages. Unlike a fixed media query, it also follows a theme toggle. */
export function DarkSource({ srcSet }: { srcSet: string }): ReactNode {
  const media = useSyncExternalStore(watchHtmlAttributes, readMediaQuery, () => IF_SYSTEM_IS_DARK);
  return <source media={media} srcSet={srcSet} />;
}
