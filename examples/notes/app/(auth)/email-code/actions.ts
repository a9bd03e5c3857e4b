'use server';

import { redirect } from 'next/navigation';
import * as z from 'zod';
import type { Result } from '@/app/action-form';
import { appName } from '@/app/brand';
import { finishAttempt, getAttemptPurpose } from '@/lib/auth';
import { mailCode, redeemCode } from '@/lib/email-codes';
import { forgetAddress, rememberAddress } from './address-cookie';

// The address in lower case is the method's subject, as it is for imported users.
const emailSchema = z.string().trim().toLowerCase().pipe(z.email().max(254));

/** Such an address dies when Apple is unlinked, and this method would die with it. */
const HIDE_MY_EMAIL = /@(privaterelay\.appleid|private\.icloud)\.com$/;

const REFUSALS = {
  too_many: 'We have sent too many codes. Try again in an hour, or sign in another way.',
  not_sent: 'We could not send the code. Check the address, and try again in a moment.',
};

export async function sendCode(_previous: Result, form: FormData): Promise<Result> {
  const state = String(form.get('state'));
  if (!(await getAttemptPurpose('email', state))) return cancel({}, form);
  const email = emailSchema.safeParse(form.get('email')).data;
  if (!email) return { error: 'That is not an email address.' };
  if (HIDE_MY_EMAIL.test(email))
    return {
      error: 'That is a Hide My Email address. Use your own address, or sign in with Apple.',
    };

  const outcome = await mailCode(state, email, appName);
  if (outcome !== 'sent') return { error: REFUSALS[outcome] };
  await rememberAddress(state, email);
  return {
    done: 'We sent you a code a moment ago. We send the next one no sooner than 30 seconds after it.',
  };
}

export async function checkCode(_previous: Result, form: FormData): Promise<Result> {
  const state = String(form.get('state'));
  const email = String(form.get('email'));
  const code = String(form.get('code')).replace(/\s/g, '');

  const { redirectTo, error } = await finishAttempt('email', state, async () =>
    (await redeemCode(state, email, code))
      ? { subject: email, email, emailVerified: true }
      : { error: 'invalid_response' },
  );
  // The attempt is still open, so the person can correct a typing mistake.
  if (error === 'invalid_response')
    return { error: 'That code is wrong or no longer valid. Try again, or send a new code.' };
  await forgetAddress();
  redirect(redirectTo);
}

/** Returns to where the attempt began, with `cancelled`, or with `expired` if the attempt is over. */
export async function cancel(_previous: Result, form: FormData): Promise<Result> {
  const { redirectTo } = await finishAttempt('email', form.get('state'), () => ({
    error: 'cancelled',
  }));
  await forgetAddress();
  redirect(redirectTo);
}
