'use client';

import { createContext, type ReactNode, use } from 'react';
import { english, type Messages } from '@/lib/auth/messages';

/** An error page is a client component and cannot call `getMessages()`, so its layout provides the text. */
export const CrashWords =
  createContext<Pick<Messages, 'crashTitle' | 'crashText' | 'tryAgain'>>(english);

/** The error page of the starter's own pages. */
export default function CrashPage(): ReactNode {
  const { crashTitle, crashText, tryAgain } = use(CrashWords);
  return (
    <main className="card centered">
      <title>{crashTitle}</title>
      <h1>{crashTitle}</h1>
      <p className="muted">{crashText}</p>
      <button className="button primary" onClick={() => location.reload()}>
        {tryAgain}
      </button>
    </main>
  );
}
