'use client';

import type { ReactNode } from 'react';
import { useUser } from '@/lib/auth/client';

/** Takes a user's page off the screen when another tab signs out, or signs in as someone else. */
export function OnlyFor({ userId, children }: { userId: string; children: ReactNode }): ReactNode {
  const { user } = useUser();
  if (user === undefined || user?.id === userId) return children;
  return (
    <main className="card centered">
      <h1>{user ? 'Another account is signed in' : 'You are signed out'}</h1>
      <p className="muted">This page was for an account that is no longer signed in here.</p>
      <button className="button primary" onClick={() => location.reload()}>
        {user ? 'Continue' : 'Sign in again'}
      </button>
    </main>
  );
}
