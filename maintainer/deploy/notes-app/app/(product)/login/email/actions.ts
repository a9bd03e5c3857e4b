'use server';

import { refresh } from 'next/cache';
import { redirect } from 'next/navigation';
import * as z from 'zod';
import { finishAttempt } from '@/lib/auth';
import { createCode, redeemCode, stateField } from '@/lib/email-codes';
import { sendMail } from '@/lib/mail';

const emailField = z.string().trim().toLowerCase().pipe(z.email().max(254));

export async function sendCode(form: FormData): Promise<string | undefined> {
  const state = stateField.safeParse(form.get('state')).data;
  if (!state) return 'This page is out of date. Please start again.';
  const email = emailField.safeParse(form.get('email')).data;
  if (!email) return 'That is not an email address.';

  const code = await createCode(state, email);
  if (!code) return 'We have sent too many codes. Please try again in an hour.';
  await sendMail({
    to: email,
    subject: `${code} is your code for Notes`,
    text: `Enter ${code} within 10 minutes. Give it to nobody. If you did not ask for it, ignore it.`,
  });
  refresh();
}

export async function checkCode(form: FormData): Promise<string | undefined> {
  const state = String(form.get('state'));
  const code = String(form.get('code')).replace(/\s/g, '');

  const { redirectTo, error } = await finishAttempt('email', state, async () => {
    const email = await redeemCode(state, code);
    if (!email) return { error: 'invalid_response' };
    return { subject: email, email, emailVerified: true };
  });
  // The attempt is still open, so the user can correct a typing mistake.
  if (error === 'invalid_response') {
    return 'That code is wrong or no longer valid. Try again, or send a new code.';
  }
  redirect(redirectTo);
}
