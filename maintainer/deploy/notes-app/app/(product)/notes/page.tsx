import { requireUser } from '@/lib/auth';
import { db } from '@/lib/db';
import { Form } from '../form';
import { addNote } from './actions';

export default async function Notes() {
  const user = await requireUser();
  const notes = await db().note.findMany({ where: { userId: user.id }, orderBy: { id: 'asc' } });

  return (
    <main className="card">
      <h1>Your notes</h1>
      <ul>
        {notes.map((note) => (
          <li key={note.id}>{note.text}</li>
        ))}
      </ul>
      <Form action={addNote} account={user.id}>
        <input name="text" aria-label="Note" required />
        <input name="file" aria-label="Attachment" type="file" />
        <button className="button primary">Add</button>
      </Form>
    </main>
  );
}
