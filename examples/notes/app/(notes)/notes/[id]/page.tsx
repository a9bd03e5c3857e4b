import { notFound } from 'next/navigation';
import type { ReactNode } from 'react';
import * as z from 'zod';
import { ActionForm } from '@/app/action-form';
import { db } from '@/lib/db';
import { requireMember } from '@/lib/members';
import { ConfirmDelete } from '../../confirm';
import { Shell } from '../../shell';
import { deleteNote, editNote } from '../actions';
import { DraftForm } from '../draft-form';

export const metadata = { title: 'Edit a note' };

export default async function NotePage({ params }: PageProps<'/notes/[id]'>): Promise<ReactNode> {
  const user = await requireMember();
  const id = z.guid().safeParse((await params).id).data ?? notFound();
  const note = (await db().note.findUnique({ where: { id, userId: user.id } })) ?? notFound();
  const fields = { account: user.id, id, version: String(note.version) };

  return (
    <Shell user={user} title={metadata.title}>
      <section className="card">
        <h2>Saved version</h2>
        <p className="note-text" dir="auto">
          {note.text}
        </p>
      </section>
      <DraftForm
        action={editNote}
        fields={fields}
        draftKey={`draft ${user.id} ${id}`}
        label="Text"
        button="Save"
        savedText={note.text}
      />
      <ActionForm action={deleteNote} fields={fields}>
        <ConfirmDelete warning="A deleted note cannot be brought back." />
      </ActionForm>
    </Shell>
  );
}
