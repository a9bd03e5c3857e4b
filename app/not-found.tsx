// This file is yours to change. It is in English, because reading the request's language here would
// stop Next.js from prerendering any page.
import type { ReactNode } from 'react';
import '@/app/_components/auth.css';
import { english } from '@/lib/auth/messages';
import { sitePath } from '@/lib/settings/built';

export const metadata = { title: english.notFoundTitle };

export default function NotFound(): ReactNode {
  return (
    <div className="siwa">
      <main className="card centered">
        <h1>{english.notFoundTitle}</h1>
        <p className="muted">{english.notFoundText}</p>
        <a className="button primary" href={sitePath('/')}>
          {english.goHome}
        </a>
      </main>
    </div>
  );
}
