'use client';

import type { ReactNode } from 'react';

type Props = { returnTo: string; children: ReactNode };

/**
 * The server never sees the #fragment of a protected page's URL, but the browser keeps it across the
 * redirect to the sign-in page. This adds it to the return URL of each link inside.
 */
export function KeepFragment({ returnTo, children }: Props): ReactNode {
  function addFragment(element: HTMLElement | null): void {
    if (!element || !location.hash || returnTo.includes('#')) return;
    for (const link of element.querySelectorAll('a')) {
      const query = new URLSearchParams(link.search);
      query.set('return_to', returnTo + location.hash);
      link.search = String(query);
    }
  }
  return (
    <div ref={addFragment} style={{ display: 'grid', gap: '0.75rem', justifyItems: 'center' }}>
      {children}
    </div>
  );
}
