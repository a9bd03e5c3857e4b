import { redirect } from 'next/navigation';
import type { ReactNode } from 'react';
import { ActionForm, Button } from '@/app/action-form';
import { requireUser, safeDestination, sitePath } from '@/lib/auth';
import { Shell } from '../shell';
import { acceptTerms } from './actions';

export const metadata = { title: 'Welcome' };

export default async function WelcomePage({
  searchParams,
}: PageProps<'/welcome'>): Promise<ReactNode> {
  const user = await requireUser();
  const returnTo = safeDestination((await searchParams).return_to);
  if (user.termsAcceptedAt) redirect(returnTo);

  return (
    <Shell user={user} title={user.firstName ? `Welcome, ${user.firstName}` : 'Welcome'}>
      <ActionForm
        className="card"
        action={acceptTerms}
        fields={{ account: user.id, return_to: returnTo }}
      >
        <h2>Our terms</h2>
        <p>
          Your notes are yours, and no other user can read them. An admin can see your name and your
          email address, and can ban or delete your account.
        </p>
        <label className="check">
          <input type="checkbox" name="accept" required /> I accept these terms
        </label>
        <Button className="primary">Get started</Button>
      </ActionForm>
      <p className="muted">
        If you do not accept them, you can{' '}
        <a href={sitePath('/account/delete')}>delete your account</a>.
      </p>
    </Shell>
  );
}
