// The starter's functions check the session and `account` themselves.
'use server';

import { refresh } from 'next/cache';
import type { Result } from '@/app/action-form';
import {
  endOtherSessions,
  endSession,
  getMessages,
  type Outcome,
  unlinkMethod,
  updateName,
} from '@/lib/auth';

/** Only a success redraws the page. After `account_changed`, it would be redrawn for someone else. */
function report(outcome: Outcome, done: string): Result {
  if (outcome.error) return { error: outcome.message };
  refresh();
  return { done };
}

export async function saveName(_previous: Result, form: FormData): Promise<Result> {
  const outcome = await updateName(Object.fromEntries(form), { account: form.get('account') });
  return report(outcome, 'Your name is saved.');
}

export async function unlink(_previous: Result, form: FormData): Promise<Result> {
  const outcome = await unlinkMethod(String(form.get('method')), { account: form.get('account') });
  return report(outcome, 'That way to sign in is unlinked.');
}

export async function signOutDevice(_previous: Result, form: FormData): Promise<Result> {
  const options = { account: form.get('account') };
  if (form.has('others'))
    return report(await endOtherSessions(options), 'Your other sessions have ended.');

  const outcome = await endSession(String(form.get('session')), options);
  const messages = await getMessages();
  return report(
    outcome,
    !outcome.error && outcome.alreadyEnded ? messages.done_already_ended : messages.done_devices,
  );
}
