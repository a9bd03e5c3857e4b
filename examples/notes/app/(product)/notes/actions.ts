'use server';

import { revalidatePath } from 'next/cache';
import { requireUser } from '@/lib/auth';
import { db } from '@/lib/db';

export async function addNote(form: FormData) {
  const user = await requireUser();
  const file = form.get('file');
  const size = file instanceof File && file.size > 0 ? ` (${file.size} bytes)` : '';
  await db().note.create({ data: { userId: user.id, text: `${form.get('text')}${size}` } });
  revalidatePath('/notes');
}
