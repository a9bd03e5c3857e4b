import { Button } from '@/components/ui/button';
import { requireUser } from '@/lib/auth';
import { db } from '@/lib/db';
import { addHabit } from './actions';

export default async function Habits() {
  const user = await requireUser();
  const habits = await db().habit.findMany({ where: { userId: user.id }, orderBy: { id: 'asc' } });
  return (
    <main>
      <h1>Habits</h1>
      <ul>
        {habits.map(({ id, name }) => (
          <li key={id}>{name}</li>
        ))}
      </ul>
      <form action={addHabit}>
        <input name="name" aria-label="Name" />
        <Button>Add</Button>
      </form>
    </main>
  );
}
