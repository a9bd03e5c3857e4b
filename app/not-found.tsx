import type { ReactNode } from 'react';

export const metadata = { title: 'Page not found' };

export default function NotFound(): ReactNode {
  return (
    <main className="card centered">
      <h1>Page not found</h1>
      <p className="muted">The link may be out of date, or the address mistyped.</p>
      <a className="button primary" href="/">
        Go to the start
      </a>
    </main>
  );
}
