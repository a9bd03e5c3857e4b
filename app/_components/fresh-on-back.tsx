'use client';

import { useEffect } from 'react';
import { announcePageLoad } from '@/lib/auth/client';

const shownPaths = new Set<string>();

/** Next.js restores a page from its cache on `popstate`, and the browser from its own on `pageshow`. */
function reloadIfShownBefore(event: PopStateEvent | PageTransitionEvent): void {
  const isFreshLoad = 'persisted' in event && !event.persisted;
  if (isFreshLoad || !shownPaths.has(location.pathname)) return;
  document.body.style.visibility = 'hidden';
  location.reload();
}

/** Put this on a private page. Back then reloads the page, and so shows nothing private after a sign-out. */
export function FreshOnBack(): null {
  useEffect(() => {
    announcePageLoad();
    shownPaths.add(location.pathname);
    // These listeners are never removed, because they are needed after the visitor has left the page.
    addEventListener('popstate', reloadIfShownBefore);
    addEventListener('pageshow', reloadIfShownBefore);
  });
  return null;
}
