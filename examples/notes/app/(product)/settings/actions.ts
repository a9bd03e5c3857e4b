'use server';

import { refresh } from 'next/cache';
import { redirect } from 'next/navigation';
import { deleteAccount, endSession, signOut, unlinkMethod, updateName } from '@/lib/auth';

export async function rename(form: FormData) {
  const { message } = await updateName(Object.fromEntries(form));
  refresh();
  return message;
}

export async function end(form: FormData) {
  const { message } = await endSession(String(form.get('id')));
  refresh();
  return message;
}

export async function unlink(form: FormData) {
  const { message } = await unlinkMethod(String(form.get('method')));
  refresh();
  return message;
}

export async function leave() {
  await signOut();
  return redirect('/');
}

export async function remove() {
  const result = await deleteAccount();
  if (result.error) return result.message;
  redirect(`/login?deleted=${result.revocation}`);
}
