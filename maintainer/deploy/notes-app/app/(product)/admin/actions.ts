'use server';

import { refresh } from 'next/cache';
import * as z from 'zod';
import { deleteUser, endAllSessions } from '@/lib/auth';
import { db } from '@/lib/db';
import { requireAdmin } from './require-admin';

const NOT_FOUND = 'There is no such user.';

export async function ban(form: FormData): Promise<string | undefined> {
  await requireAdmin();
  const id = z.guid().safeParse(form.get('id')).data;
  if (!id) return NOT_FOUND;
  // allowSignIn reads this column. Set it first, or the user could sign in again in between.
  const { count } = await db().user.updateMany({ where: { id }, data: { isBanned: true } });
  if (count === 0) return NOT_FOUND;
  await endAllSessions(id);
  refresh();
}

export async function remove(form: FormData): Promise<string | undefined> {
  // deleteUser checks no permission.
  await requireAdmin();
  const result = await deleteUser(String(form.get('id')));
  if (result.error) return NOT_FOUND;
  refresh();
}
