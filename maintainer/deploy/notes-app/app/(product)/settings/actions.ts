'use server';

import { refresh } from 'next/cache';
import { redirect } from 'next/navigation';
import { deleteAccount, endSession, signOut, unlinkMethod, updateName } from '@/lib/auth';

/** The user that the form was rendered for. Another tab may have signed in to another account since. */
function accountOf(form: FormData): string {
  return String(form.get('account'));
}

export async function saveName(form: FormData): Promise<string | undefined> {
  const result = await updateName(Object.fromEntries(form), { account: accountOf(form) });
  if (result.error) return result.message;
  refresh();
}

export async function signOutDevice(form: FormData): Promise<string | undefined> {
  const result = await endSession(String(form.get('id')));
  if (result.error) return result.message;
  refresh();
}

export async function signOutHere(): Promise<never> {
  await signOut();
  redirect('/');
}

export async function unlink(form: FormData): Promise<string | undefined> {
  const result = await unlinkMethod(String(form.get('method')), { account: accountOf(form) });
  if (result.error) return result.message;
  refresh();
}

export async function deleteMyAccount(form: FormData): Promise<string | undefined> {
  const result = await deleteAccount({ account: accountOf(form) });
  if (result.error) return result.message;
  redirect(`/login?deleted=${result.revocation}`);
}
