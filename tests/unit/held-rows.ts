// For tests of a hook whose write has to wait for a lock.
import { Client } from 'pg';
import { site } from './in-process';

/** Another transaction holds these rows until the function that this returns is called. */
export async function hold(sql, values) {
  const blocker = new Client(site.settings.DATABASE_URL);
  await blocker.connect();
  await blocker.query('BEGIN');
  await blocker.query(sql, values);
  return () => blocker.end();
}

/** A user stands for a team here, and its session for the team's documents. */
export async function newTeam() {
  const { id } = await (await site.signedIn()).user();
  const data = { lastName: 'Closed', sessions: { deleteMany: {} } };
  return {
    hold: () => hold('SELECT FROM "User" WHERE id = $1 FOR UPDATE', [id]),
    close: (tx) => tx.user.update({ where: { id }, data }),
    async state() {
      const [{ lastName, documents }] = await site.sql(
        'SELECT "lastName", (SELECT count(*)::int FROM "Session" WHERE "userId" = $1) AS documents FROM "User" WHERE id = $1',
        [id],
      );
      return `${lastName}, ${documents}`;
    },
  };
}

/** What a team's `state()` is before and after `close`. */
export const UNTOUCHED = 'Sample, 1';
export const CLOSED = 'Closed, 0';
