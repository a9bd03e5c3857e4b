import { redirect } from 'next/navigation';
import type { ReactNode } from 'react';
import { SignInButton } from '@/app/_components/sign-in-button';
import { INVITATION_IS_GONE, isOpenInvitation } from '@/lib/admission';
import { getCurrentUser, sitePath } from '@/lib/auth';
import { db } from '@/lib/db';

export const metadata = { title: 'Invitation' };

export default async function InvitePage({
  params,
}: PageProps<'/invite/[token]'>): Promise<ReactNode> {
  if (await getCurrentUser()) redirect('/notes');
  const { token } = await params;

  return (await isOpenInvitation(db(), token)) ? (
    <main className="card centered">
      <h1>You are invited to Notes</h1>
      <p className="muted">Choose how you want to sign in.</p>
      {/* The token reaches `allowSignIn` in the return URL. A passkey cannot create an account. */}
      <SignInButton returnTo={`/invite/${token}`} only={['apple', 'google', 'email']} />
    </main>
  ) : (
    <main className="card centered">
      <h1>Invitation</h1>
      <p role="alert" className="notice problem">
        {INVITATION_IS_GONE}
      </p>
      <a href={sitePath('/sign-in')}>I already have an account</a>
    </main>
  );
}
