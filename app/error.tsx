// This file is yours to change. Next.js shows it when one of your pages throws.
'use client';

import type { ReactNode } from 'react';
import '@/app/_components/auth.css';
import { english } from '@/lib/auth/messages';

export default function ErrorPage(): ReactNode {
  return (
    <div className="siwa">
      <title>{english.crashTitle}</title>
      <main className="card centered">
        <h1>{english.crashTitle}</h1>
        <p className="muted">{english.crashText}</p>
        <button className="button primary" onClick={() => location.reload()}>
          {english.tryAgain}
        </button>
      </main>
    </div>
  );
}
