'use client';

import { type ReactNode, useActionState } from 'react';

interface Props {
  /** A server action. It returns a message if it refuses. */
  action: (form: FormData) => Promise<string | undefined>;
  /** The ID of the user that the form is rendered for. It is sent as the field `account`. */
  account?: string;
  children: ReactNode;
}

/** A form that shows the message which its action returns. */
export function Form({ action, account, children }: Props) {
  const [message, formAction, isPending] = useActionState(
    (_previous: string | undefined, form: FormData) => action(form),
    undefined,
  );
  return (
    <form action={formAction} aria-busy={isPending} className="grid gap-2">
      {account && <input type="hidden" name="account" value={account} />}
      {children}
      {message && <p role="alert">{message}</p>}
    </form>
  );
}
