'use server';

import { redirect } from 'next/navigation';
import { apple } from '@/lib/apple-sign-in';
import { endSession, getSignedInUser, startSession } from '@/lib/demo-session';
import { createUser, deleteUser, tables } from '@/lib/demo-users';

/** A stand-in for the way in which your users sign in today. */
export async function continueAsGuest(): Promise<void> {
  if (!(await getSignedInUser())) await startSession(createUser({ hasOtherSignIn: true }));
  redirect('/apple');
}

export async function signOut(): Promise<void> {
  await endSession();
  redirect('/apple');
}

export async function deleteAccount(form: FormData): Promise<void> {
  const shownUserId = Number(form.get('account'));
  const user = await getSignedInUser();
  if (user?.id !== shownUserId) {
    // The second click of a double click finds the account already deleted.
    redirect(`/apple?message=${tables.users.has(shownUserId) ? 'account_changed' : 'deleted'}`);
  }

  try {
    // Revoke first: after the deletion, there would be no token to try again with.
    if (user.apple) await apple.revoke(user.apple);
  } catch (error) {
    console.error(error);
    redirect('/apple?message=not_deleted');
  }
  deleteUser(user);
  await endSession();
  redirect('/apple?message=deleted');
}
