'use server';

import { revalidatePath } from 'next/cache';
import { requireUser } from '@/lib/auth';
import { db } from '@/lib/db';

export async function addHabit(form: FormData) {
  const user = await requireUser();
  if (user.plan === 'free') throw new Error('Upgrade to add a habit.');
  await db().habit.create({ data: { userId: user.id, name: String(form.get('name')) } });
  revalidatePath('/habits');
}
