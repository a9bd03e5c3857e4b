import { db } from '@/lib/db';
import { Form } from '../form';
import { ban, remove } from './actions';
import { requireAdmin } from './require-admin';

const MAX_USERS = 50;

export default async function Admin({ searchParams }: PageProps<'/admin'>) {
  await requireAdmin();
  const { email } = await searchParams;
  const search = typeof email === 'string' ? email.trim() : '';
  const users = await db().user.findMany({
    where: {
      // A row with no signedUpAt only holds the name from a sign-in that failed.
      signedUpAt: { not: null },
      email: search ? { contains: search, mode: 'insensitive' } : undefined,
    },
    orderBy: { lastSignInAt: { sort: 'desc', nulls: 'last' } },
    take: MAX_USERS,
  });

  return (
    <main className="card overflow-x-auto">
      <h1>Users</h1>
      <form role="search">
        <label>
          Search by email address
          <input name="email" type="search" defaultValue={search} />
        </label>
      </form>
      <table className="text-left wrap-normal [&_td]:p-2 [&_th]:p-2">
        <thead>
          <tr>
            <th>User</th>
            <th>Last sign-in</th>
            <th colSpan={2}>Actions</th>
          </tr>
        </thead>
        <tbody>
          {users.map((user) => (
            <tr key={user.id}>
              <td>{user.email ?? user.id}</td>
              <td>{user.lastSignInAt?.toUTCString() ?? 'Unknown'}</td>
              <td>
                {user.isBanned ? (
                  'Banned'
                ) : (
                  <Form action={ban}>
                    <button className="button" name="id" value={user.id}>
                      Ban
                    </button>
                  </Form>
                )}
              </td>
              <td>
                <Form action={remove}>
                  <div className="flex items-center gap-2">
                    <label className="flex items-center gap-2">
                      <input type="checkbox" required /> I am sure
                    </label>
                    <button className="button danger" name="id" value={user.id}>
                      Delete
                    </button>
                  </div>
                </Form>
              </td>
            </tr>
          ))}
        </tbody>
      </table>
      {users.length === MAX_USERS && <p>Search to find users who signed in earlier.</p>}
    </main>
  );
}
