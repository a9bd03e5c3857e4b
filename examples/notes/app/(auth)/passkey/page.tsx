import type { ReactNode } from 'react';
import { getAttemptPurpose, getMessages, requireUser } from '@/lib/auth';
import { AttemptIsOver } from '../attempt-is-over';
import { PasskeyButtons } from './passkey-buttons';

export const metadata = { title: 'Passkey' };
export * from '@/app/_components/blocking';

export default async function PasskeyPage({
  searchParams,
}: PageProps<'/passkey'>): Promise<ReactNode> {
  const state = String((await searchParams).state);
  const purpose = await getAttemptPurpose('passkey', state);
  if (!purpose) return <AttemptIsOver />;
  const user = purpose === 'link' ? await requireUser() : undefined;

  return (
    <main className="card centered">
      <h1>{user ? 'Add a passkey' : 'Sign in with a passkey'}</h1>
      <p className="muted">
        {user
          ? `It lets you sign in to ${user.email ?? user.name ?? 'your account'} by unlocking this device.`
          : 'This works if you have added a passkey to your account.'}
      </p>
      <noscript>{(await getMessages()).needsScript}</noscript>
      <PasskeyButtons
        state={state}
        account={user?.id}
        label={user ? 'Create a passkey' : 'Use a passkey'}
      />
    </main>
  );
}
