'use server';

import { revalidatePath } from 'next/cache';
import { getMessages, requireUser } from '@/lib/auth';
import { db } from '@/lib/db';

export async function addNote(form: FormData): Promise<string | undefined> {
  const user = await requireUser();
  // Another tab may have signed in to another account since this form was rendered.
  if (form.get('account') !== user.id) return (await getMessages()).error_account_changed;

  const file = form.get('file');
  const size = file instanceof File && file.size > 0 ? ` (${file.size} bytes)` : '';
  await db().note.create({ data: { userId: user.id, text: `${form.get('text')}${size}` } });
  revalidatePath('/notes');
}
