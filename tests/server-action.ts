'use server';
// The action that server-action.test.ts tests. The app does not use it, so you can delete both.
import { revalidatePath } from 'next/cache';
import { requireUser } from '@/lib/auth';
import { db } from '@/lib/db';

export async function saveFirstName(form: FormData): Promise<{ error?: string }> {
  const user = await requireUser();
  const firstName = form.get('firstName');
  if (typeof firstName !== 'string' || !firstName.trim()) return { error: 'Enter a name.' };
  await db().user.update({ where: { id: user.id }, data: { firstName: firstName.trim() } });
  revalidatePath('/account');
  return {};
}
