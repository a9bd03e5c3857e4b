'use client';

import { unstable_rethrow } from 'next/navigation';
import {
  type ComponentProps,
  createContext,
  type ReactNode,
  type SubmitEvent,
  useActionState,
  useState,
  useTransition,
} from 'react';

/** What a server action tells the person. */
export interface Result {
  done?: string;
  error?: string;
  /** Refused text. Without JavaScript, the page is drawn anew, and gets it back from here. */
  typed?: string;
}

export interface ActionFormProps extends Omit<ComponentProps<'form'>, 'action' | 'onSubmit'> {
  action: (previous: Result, form: FormData) => Promise<Result>;
  /** Hidden fields, such as `account`. */
  fields?: Record<string, string>;
  onDone?: (form: FormData) => void;
}

export const ResultContext = createContext<Result>({});

/** The request may have been carried out although its response was lost. */
const NOT_CONFIRMED = {
  error: 'We could not confirm that. Your connection or our server may be down. Please try again.',
};

/** A form that shows its server action's result, and keeps what was typed. It also works without JavaScript. */
export function ActionForm({
  action,
  fields = {},
  onDone,
  children,
  ...props
}: ActionFormProps): ReactNode {
  const [resultWithoutScript, formAction] = useActionState(action, {});
  const [result, setResult] = useState(resultWithoutScript);
  const [isPending, startTransition] = useTransition();

  // Left to itself, React would empty the fields after a refusal, and show the error page if the connection is lost.
  function submit(event: SubmitEvent<HTMLFormElement>): void {
    event.preventDefault();
    if (isPending) return;
    const form = new FormData(event.currentTarget, event.nativeEvent.submitter);
    setResult({});
    startTransition(async () => {
      const next: Result = await action({}, form).catch((error: unknown) => {
        unstable_rethrow(error);
        return NOT_CONFIRMED;
      });
      setResult(next);
      if (next.done) onDone?.(form);
    });
  }

  return (
    <form
      style={{ display: 'grid', gap: '1rem' }}
      {...props}
      action={formAction}
      onSubmit={submit}
      aria-busy={isPending}
    >
      {Object.entries(fields).map(([name, value]) => (
        <input key={name} type="hidden" name={name} value={value} />
      ))}
      <ResultContext value={result}>{children}</ResultContext>
      {isPending && <p className="muted small">One moment…</p>}
      {result.done && (
        <p role="status" className="notice">
          {result.done}
        </p>
      )}
      {result.error && (
        <p role="alert" className="notice problem">
          {result.error}
        </p>
      )}
    </form>
  );
}

/** It ignores the second click of a double click, which could land on a button that has just taken its place. */
export function Button({ className = '', ...props }: ComponentProps<'button'>): ReactNode {
  return (
    <button
      {...props}
      className={`button ${className}`}
      onClick={(event) => event.detail > 1 && event.preventDefault()}
    />
  );
}
