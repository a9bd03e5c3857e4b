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
import { Form } from '../form';
import { deleteMyAccount, saveName, signOutDevice, signOutHere, unlink } from './actions';

const METHODS = [
  { id: 'apple', label: 'Apple', linkPath: '/api/auth/apple/link' },
  { id: 'google', label: 'Google', linkPath: '/api/auth/google' },
  { id: 'email', label: 'Email', linkPath: '/api/auth/email' },
  { id: 'passkey', label: 'Passkey', linkPath: '/api/auth/passkey' },
];

/** A link starts with a plain POST, since it can lead to another site. */
function LinkForm({ path, account, label }: { path: string; account: string; label: string }) {
  return (
    <form method="post" action={sitePath(path)}>
      <input type="hidden" name="account" value={account} />
      <input type="hidden" name="return_to" value="/settings" />
      <button className="button">{label}</button>
    </form>
  );
}

export default async function Settings({ searchParams }: PageProps<'/settings'>) {
  const user = await requireUser();
  const messages = await getMessages();
  const error = lookUp(messages, 'error', (await searchParams).error);
  const sessions = await listSessions();
  const linked = await listMethods();
  const isRecent = await hasRecentSignIn();
  const deletion = await canDeleteAccount();

  return (
    <main className="card" lang={messages.lang}>
      <FreshOnBack />
      <h1>{messages.accountTitle}</h1>
      {error && <p role="alert">{error}</p>}
      <Form action={saveName} account={user.id}>
        {(['firstName', 'middleName', 'lastName'] as const).map((part) => (
          <label key={part}>
            {messages[part]}
            <input name={part} defaultValue={user[part] ?? ''} />
          </label>
        ))}
        <button className="button primary">{messages.saveName}</button>
      </Form>

      <h2>{messages.devices}</h2>
      {sessions.map(({ id, device, isCurrent }) => (
        <Form key={id} action={isCurrent ? signOutHere : signOutDevice}>
          <button className="button" name="id" value={id}>
            {isCurrent ? messages.signOut : format(messages.endSession, { device })}
          </button>
        </Form>
      ))}

      <h2>{messages.methods}</h2>
      {METHODS.map(({ id, label, linkPath }) =>
        linked.includes(id) ? (
          <Form key={id} action={unlink} account={user.id}>
            <button className="button" name="method" value={id}>
              {format(messages.unlink, { method: label })}
            </button>
          </Form>
        ) : (
          <LinkForm
            key={id}
            path={linkPath}
            account={user.id}
            label={format(messages.link, { method: label })}
          />
        ),
      )}
      {linked.includes('passkey') && (
        <LinkForm path="/api/auth/passkey" account={user.id} label="Add another passkey" />
      )}
      {!isRecent && (
        <>
          <p>{messages.methodsLocked}</p>
          <SignInButton returnTo="/settings" only={linked} />
        </>
      )}

      <h2>{messages.deleteSection}</h2>
      {deletion.error && <p>{deletion.message}</p>}
      {!deletion.error && !isRecent && <p>{messages.signInAgain}</p>}
      {!deletion.error && isRecent && (
        <Form action={deleteMyAccount} account={user.id}>
          <label className="flex items-center gap-2">
            <input type="checkbox" required /> {messages.deleteConfirm}
          </label>
          <button className="button danger">{messages.deleteButton}</button>
        </Form>
      )}
    </main>
  );
}
