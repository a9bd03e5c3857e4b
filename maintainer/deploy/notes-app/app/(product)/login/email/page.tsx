import { redirect } from 'next/navigation';
import { findLatestCode, stateField } from '@/lib/email-codes';
import { Form } from '../../form';
import { checkCode, sendCode } from './actions';

export default async function EmailCode({ searchParams }: PageProps<'/login/email'>) {
  const state = stateField.safeParse((await searchParams).state).data;
  if (!state) redirect('/sign-in');
  const sent = await findLatestCode(state);

  return (
    <main className="card">
      <h1>Get a code by email</h1>
      <Form action={sendCode}>
        <input type="hidden" name="state" value={state} />
        <label>
          Email address
          <input
            name="email"
            type="email"
            autoComplete="email"
            defaultValue={sent?.email}
            required
          />
        </label>
        <button className="button">{sent ? 'Send a new code' : 'Send a code'}</button>
      </Form>
      {sent && (
        <Form key={sent.id} action={checkCode}>
          <input type="hidden" name="state" value={state} />
          <label>
            The code that we sent to {sent.email}
            <input name="code" inputMode="numeric" autoComplete="one-time-code" required />
          </label>
          <button className="button primary">Continue</button>
        </Form>
      )}
    </main>
  );
}
