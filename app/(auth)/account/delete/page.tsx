import type { ReactNode } from 'react';
import { FreshOnBack } from '@/app/_components/fresh-on-back';
import { Notice, type Props, titled } from '@/app/_components/page-parts';
import { SignInButton } from '@/app/_components/sign-in-button';
import {
  canDeleteAccount,
  getErrorMessage,
  getMessages,
  hasRecentSignIn,
  listMethods,
  requireUser,
  sitePath,
} from '@/lib/auth';
import { AccountForm } from '../account-form';
import styles from '../account.module.css';

export const generateMetadata = titled('deleteTitle');
export * from '@/app/_components/blocking';

export default async function DeleteAccountPage({ searchParams }: Props): Promise<ReactNode> {
  const { id, name, email } = await requireUser();
  const messages = await getMessages();
  const query = await searchParams;

  return (
    <main className="card centered">
      <FreshOnBack />
      <h1>{messages.deleteHeading}</h1>
      {/* A person can have two accounts, so the page says which one this is. */}
      <div>
        <p dir="auto">{name}</p>
        <p dir="auto">{email}</p>
      </div>
      <p className="muted">{messages.deleteWarning}</p>
      <Notice role="alert" text={await getErrorMessage(query.error)} />
      <NextStep userId={id} />
      <a href={sitePath('/account')}>{messages.deleteCancel}</a>
    </main>
  );
}

/** The reason why the account cannot be deleted, a request to sign in again, or the form. */
async function NextStep({ userId }: { userId: string }): Promise<ReactNode> {
  const messages = await getMessages();
  const refusal = await canDeleteAccount();
  if (refusal.error) return <Notice role="alert" text={refusal.message} />;

  if (!(await hasRecentSignIn())) {
    return (
      <>
        <p className="notice">{messages.signInAgain}</p>
        <SignInButton returnTo="/account/delete" only={await listMethods()} />
      </>
    );
  }
  return (
    <AccountForm className={styles.confirm} userId={userId} action="/api/account/delete">
      <label>
        <input type="checkbox" name="confirm" value={userId} required />
        {messages.deleteConfirm}
      </label>
      <button className="button danger">{messages.deleteButton}</button>
    </AccountForm>
  );
}
