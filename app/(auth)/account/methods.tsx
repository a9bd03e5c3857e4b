import type { ReactNode } from 'react';
import { SignInButton } from '@/app/_components/sign-in-button';
import { getMessages, hasRecentSignIn, listMethods } from '@/lib/auth';
import { format, lookUp } from '@/lib/auth/messages';
import { rules } from '@/lib/rules';
import { AccountForm } from './account-form';
import styles from './account.module.css';

export async function Methods({ userId }: { userId: string }): Promise<ReactNode> {
  const others = rules().methods;
  if (!others?.length) return null;
  const messages = await getMessages();
  const linked = await listMethods();
  const mayChange = await hasRecentSignIn();
  const apple = { id: 'apple', label: messages.method_apple, path: '/api/auth/apple/link' };

  return (
    <section className="card">
      <h2>{messages.methods}</h2>
      {[apple, ...others].map(({ id, path, ...method }) => {
        const label = lookUp(messages, 'method', id) ?? method.label;
        const isLinked = linked.includes(id);
        return (
          <AccountForm
            key={id}
            className={styles.row}
            userId={userId}
            action={isLinked ? '/api/account/unlink' : path}
          >
            <input type="hidden" name="return_to" value="/account" />
            <div>
              <p>{label}</p>
              <p className="muted small">{isLinked ? messages.linked : messages.notLinked}</p>
            </div>
            {mayChange && (!isLinked || linked.length > 1) && (
              <button className="button" name="method" value={id}>
                {format(isLinked ? messages.unlink : messages.link, { method: label })}
              </button>
            )}
          </AccountForm>
        );
      })}
      {!mayChange && <p className="notice">{messages.methodsLocked}</p>}
      {!mayChange && <SignInButton returnTo="/account" only={linked} />}
    </section>
  );
}
