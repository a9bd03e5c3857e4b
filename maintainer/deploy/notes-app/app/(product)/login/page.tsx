import { redirect } from 'next/navigation';
import { SignInButton } from '@/app/_components/sign-in-button';
import { getCurrentUser, getMessages, safeDestination } from '@/lib/auth';
import { lookUp } from '@/lib/auth/messages';

export default async function Login({ searchParams }: PageProps<'/login'>) {
  const query = await searchParams;
  const messages = await getMessages();
  const returnTo = safeDestination(query.return_to);
  const error = lookUp(messages, 'error', query.error);
  if (!error && (await getCurrentUser())) redirect(returnTo);

  return (
    <main className="card centered" lang={messages.lang}>
      <h1>{messages.signInTitle}</h1>
      {error && <p role="alert">{error}</p>}
      <p role="status">{lookUp(messages, 'deleted', query.deleted)}</p>
      <SignInButton returnTo={returnTo} />
    </main>
  );
}
