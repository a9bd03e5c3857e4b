import Link from 'next/link';
import type { ReactNode } from 'react';
import { FreshOnBack } from '@/app/_components/fresh-on-back';
import { getErrorMessage, sitePath, type User } from '@/lib/auth';
import { OnlyFor } from './only-for';

interface Props {
  user: User;
  title: string;
  /** The page's `?error=CODE`. */
  error?: unknown;
  done?: string | false;
  children: ReactNode;
}

/** What surrounds each page of a signed-in user. In a layout, it could outlive the user whom it names. */
export async function Shell({ user, title, error, done, children }: Props): Promise<ReactNode> {
  const errorMessage = await getErrorMessage(error);
  const pages = [
    { href: '/notes', label: 'Notes' },
    { href: '/settings', label: 'Settings' },
    ...(user.isAdmin ? [{ href: '/admin', label: 'Admin' }] : []),
  ];

  return (
    <OnlyFor userId={user.id}>
      <FreshOnBack />
      <header className="notes-column">
        <div className="row">
          {user.termsAcceptedAt && (
            <nav className="row start">
              {pages.map(({ href, label }) => (
                <Link key={href} href={href} aria-current={label === title ? 'page' : undefined}>
                  {label}
                </Link>
              ))}
            </nav>
          )}
          <form className="row grow who" method="post" action={sitePath('/api/auth/sign-out')}>
            <input type="hidden" name="account" value={user.id} />
            <bdi className="muted one-line">{user.name ?? user.email}</bdi>
            <button className="button">Sign out</button>
          </form>
        </div>
      </header>
      <main className="notes-column">
        <h1>{title}</h1>
        {errorMessage && (
          <p role="alert" className="notice problem">
            {errorMessage}
          </p>
        )}
        {!errorMessage && done && (
          <p role="status" className="notice">
            {done}
          </p>
        )}
        {children}
      </main>
    </OnlyFor>
  );
}
