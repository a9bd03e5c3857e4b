'use server';

import { refresh } from 'next/cache';
import { redirect } from 'next/navigation';
import * as z from 'zod';
import type { Result } from '@/app/action-form';
import { db } from '@/lib/db';
import { requireMember } from '@/lib/members';
import { refuseOtherAccount } from '../check-account';
import { MAX_NOTE_LENGTH } from './limits';

// A form sends each line break as CRLF, and PostgreSQL cannot store NUL.
const textSchema = z
  .string()
  .transform((text) => text.replace(/[\r\0]/g, '').trim())
  .pipe(z.string().min(1).max(MAX_NOTE_LENGTH));

const noteSchema = z.object({
  id: z.guid(),
  text: textSchema,
  version: z.coerce.number().pipe(z.int32()).default(1),
});

const BAD_TEXT = { error: 'A note needs some text, of up to 10,000 characters.' };

export async function addNote(_previous: Result, form: FormData): Promise<Result> {
  const refusal = await refuseOtherAccount(form);
  if (refusal) return refusal;
  const user = await requireMember();
  const { data: note } = noteSchema.safeParse(Object.fromEntries(form));
  if (!note) return BAD_TEXT;

  // The page chose the ID, so a request that comes twice adds one note.
  const data = { userId: user.id, text: note.text };
  await db().note.createMany({ data: { id: note.id, ...data }, skipDuplicates: true });
  const isStored = (await db().note.count({ where: { id: note.id, ...data } })) > 0;
  // Otherwise this page has used its ID already, for other text.
  if (!isStored) await db().note.create({ data });
  refresh();
  return { done: 'Your note is added.' };
}

export async function editNote(_previous: Result, form: FormData): Promise<Result> {
  const refusal = await refuseOtherAccount(form);
  if (refusal) return refusal;
  const user = await requireMember();
  const { data: note } = noteSchema.safeParse(Object.fromEntries(form));
  if (!note) return BAD_TEXT;

  const where = { id: note.id, userId: user.id };
  await db().note.updateMany({
    where: { ...where, version: note.version },
    data: { text: note.text, version: { increment: 1 } },
  });
  const stored = await db().note.findUnique({ where });
  if (!stored)
    return { error: 'This note has been deleted. To keep your text, copy it into a new note.' };
  refresh();
  return stored.text === note.text
    ? { done: 'Your note is saved.' }
    : {
        error:
          'Not saved, because the note was changed elsewhere. That version is now shown above. Save again to replace it.',
        typed: note.text,
      };
}

export async function deleteNote(_previous: Result, form: FormData): Promise<Result> {
  const refusal = await refuseOtherAccount(form);
  if (refusal) return refusal;
  const user = await requireMember();
  const id = z.guid().safeParse(form.get('id')).data;
  if (!id) return { error: 'There is no such note.' };

  await db().note.deleteMany({ where: { id, userId: user.id } });
  redirect('/notes?deleted');
}
