'use client';

import { type ReactNode, useActionState } from 'react';

/** A form that shows the refusal which its action returns. */
export function Form(props: {
  action: (form: FormData) => Promise<string | undefined>;
  children: ReactNode;
}) {
  const [message, action] = useActionState(
    (_: unknown, form: FormData) => props.action(form),
    undefined,
  );
  return (
    <form action={action} className="grid gap-2">
      {props.children}
      {message && <p role="alert">{message}</p>}
    </form>
  );
}
