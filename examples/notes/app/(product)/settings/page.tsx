import { FreshOnBack } from '@/app/_components/fresh-on-back';
import { SignInButton } from '@/app/_components/sign-in-button';
import {
  canDeleteAccount,
  getMessages,
  hasRecentSignIn,
  listMethods,
  listSessions,
  requireUser,
  sitePath,
} from '@/lib/auth';
import { format, lookUp } from '@/lib/auth/messages';
import { end, leave, remove, rename, unlink } from './actions';
import { Form } from './form';

const METHODS = [
  { id: 'apple', method: 'Apple', path: '/api/auth/apple/link' },
  { id: 'google', method: 'Google', path: '/api/auth/google' },
];

export default async function Settings({ searchParams }: PageProps<'/settings'>) {
  const [user, messages, linked] = [await requireUser(), await getMessages(), await listMethods()];
  const error = lookUp(messages, 'error', (await searchParams).error);
  const refusal = await canDeleteAccount();

  return (
    <main className="card" lang={messages.lang}>
      <FreshOnBack />
      <h1>{messages.accountTitle}</h1>
      {error && <p role="alert">{error}</p>}
      <Form action={rename}>
        {(['firstName', 'middleName', 'lastName'] as const).map((part) => (
          <label key={part}>
            {messages[part]}
            <input name={part} defaultValue={user[part] ?? ''} />
          </label>
        ))}
        <button className="button primary">{messages.saveName}</button>
      </Form>

      <h2>{messages.devices}</h2>
      {(await listSessions()).map(({ id, device, isCurrent }) => (
        <Form key={id} action={isCurrent ? leave : end}>
          <button className="button" name="id" value={id}>
            {isCurrent ? messages.signOut : format(messages.endSession, { device })}
          </button>
        </Form>
      ))}

      <h2>{messages.methods}</h2>
      {METHODS.map(({ id, method, path }) =>
        linked.includes(id) ? (
          <Form key={id} action={unlink}>
            <button className="button" name="method" value={id}>
              {format(messages.unlink, { method })}
            </button>
          </Form>
        ) : (
          <form key={id} method="post" action={sitePath(path)}>
            <input type="hidden" name="account" value={user.id} />
            <button className="button" name="return_to" value="/settings">
              {format(messages.link, { method })}
            </button>
          </form>
        ),
      )}

      <h2>{messages.deleteSection}</h2>
      {refusal.error ? (
        <p>{refusal.message}</p>
      ) : (await hasRecentSignIn()) ? (
        <Form action={remove}>
          <label className="flex items-center gap-2">
            <input type="checkbox" required /> {messages.deleteConfirm}
          </label>
          <button className="button danger">{messages.deleteButton}</button>
        </Form>
      ) : (
        <>
          <p>{messages.signInAgain}</p>
          <SignInButton returnTo="/settings" only={linked} />
        </>
      )}
    </main>
  );
}
