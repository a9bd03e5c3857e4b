import { redirect } from 'next/navigation';
import type { ReactNode } from 'react';
import { FreshOnBack } from '@/app/_components/fresh-on-back';
import { Notice, type Props, titled } from '@/app/_components/page-parts';
import { SignInButton } from '@/app/_components/sign-in-button';
import { appName } from '@/app/brand';
import {
  getCurrentUser,
  getErrorMessage,
  getMessages,
  safeDestination,
  sitePath,
} from '@/lib/auth';
import { format, lookUp } from '@/lib/auth/messages';
import { getConfig } from '@/lib/config';

export const generateMetadata = titled('signInTitle');
export * from '@/app/_components/blocking';

export default async function SignInPage({ searchParams }: Props): Promise<ReactNode> {
  const query = await searchParams;
  const messages = await getMessages();
  const returnTo = safeDestination(query.return_to);
  const error = await getErrorMessage(query.error);
  const deleted = lookUp(messages, 'deleted', query.deleted);

  // With an error to show, the session is not checked, because the database may be what failed.
  if (!error && (await getCurrentUser())) redirect(returnTo);

  return (
    <main className="card centered">
      <FreshOnBack />
      <img src={sitePath('/icon.svg')} alt="" width={56} height={56} />
      <h1>{format(messages.signInHeading, { app: appName })}</h1>
      <Notice role="alert" text={error} isProblem={query.error !== 'cancelled'} />
      {!error &&
        (deleted ? <Notice text={deleted} /> : <p className="muted">{messages.signInIntro}</p>)}
      <SignInButton returnTo={returnTo} />
      {getConfig().apple.scope.includes('email') && (
        <p className="muted small">{messages.signInEmailNote}</p>
      )}
    </main>
  );
}
