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
import { requireMember } from '@/lib/members';
import { refuseOtherAccount } from '../check-account';

/** The starter's functions check `account` too, but know nothing of bans and terms. */
async function refuse(form: FormData): Promise<Result | undefined> {
  const refusal = await refuseOtherAccount(form);
  if (!refusal) await requireMember();
  return refusal;
}

/** A refusal redraws the page too, for example to offer a new sign-in. But it must not be redrawn for someone else. */
function report(outcome: Outcome, done: string): Result {
  if (outcome.error !== 'account_changed') refresh();
  return outcome.error ? { error: outcome.message } : { done };
}

export async function saveName(_previous: Result, form: FormData): Promise<Result> {
  const refusal = await refuse(form);
  if (refusal) return refusal;
  const outcome = await updateName(Object.fromEntries(form), { account: form.get('account') });
  return report(outcome, 'Your name is saved.');
}

export async function unlink(_previous: Result, form: FormData): Promise<Result> {
  const refusal = await refuse(form);
  if (refusal) return refusal;
  const outcome = await unlinkMethod(String(form.get('method')), { account: form.get('account') });
  return report(outcome, 'That way to sign in is unlinked.');
}

export async function signOutDevice(_previous: Result, form: FormData): Promise<Result> {
  const refusal = await refuse(form);
  if (refusal) return refusal;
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
