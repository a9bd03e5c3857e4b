import { randomUUID } from 'node:crypto';
import Link from 'next/link';
import type { ReactNode } from 'react';
import { db } from '@/lib/db';
import { requireMember } from '@/lib/members';
import { Shell } from '../shell';
import { addNote } from './actions';
import { DraftForm } from './draft-form';

export const metadata = { title: 'Your notes' };

export default async function NotesPage({ searchParams }: PageProps<'/notes'>): Promise<ReactNode> {
  const user = await requireMember();
  const query = await searchParams;
  const notes = await db().note.findMany({
    where: { userId: user.id },
    orderBy: { createdAt: 'desc' },
  });

  return (
    <Shell
      user={user}
      title="Notes"
      error={query.error}
      done={'deleted' in query && 'The note is deleted.'}
    >
      <DraftForm
        action={addNote}
        fields={{ account: user.id, id: randomUUID() }}
        draftKey={`draft ${user.id}`}
        label="New note"
        button="Add"
      />
      {notes.length === 0 ? (
        <p className="muted">You have no notes yet.</p>
      ) : (
        <ul className="card list">
          {notes.map(({ id, text }) => (
            <li key={id} className="row">
              <p id={id} className="grow note-text" dir="auto">
                {text}
              </p>
              <Link className="button" href={`/notes/${id}`} aria-describedby={id}>
                Edit
              </Link>
            </li>
          ))}
        </ul>
      )}
    </Shell>
  );
}
