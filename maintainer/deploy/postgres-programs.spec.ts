// POSTGRES_BIN chooses the programs behind the embedded database.
import { realpathSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { startPostgres } from '@/scripts/lib/postgres';
import { query } from '@/tests/support/database';
import { expect, test } from './helpers';

const own = process.env.POSTGRES_BIN ?? '';

test.afterEach(() => {
  process.env.POSTGRES_BIN = own;
});

async function ask(programs, folder, sql) {
  process.env.POSTGRES_BIN = programs;
  const postgres = await startPostgres(join(folder, '.dev/postgres'));
  return query(postgres.url, sql).finally(postgres.stop);
}

test("the programs in POSTGRES_BIN open the data of npm's, and the other way round", async ({
  folder,
}) => {
  test.skip(!own, 'POSTGRES_BIN is not set.');
  const whoRuns = `SELECT setting FROM pg_config WHERE name = 'BINDIR'`;
  await ask('', folder, `CREATE TABLE writers AS ${whoRuns}`);
  await ask(own, folder, `INSERT INTO writers ${whoRuns}`);

  const rows = await ask('', folder, 'SELECT setting FROM writers');
  expect(rows.map(({ setting }) => setting === realpathSync(own))).toEqual([false, true]);
});

test('a POSTGRES_BIN with only some of the programs is named, with what it lacks', async ({
  folder,
}) => {
  writeFileSync(join(folder, 'postgres'), '');
  await expect(ask(folder, folder, 'SELECT 1')).rejects.toThrow(
    `POSTGRES_BIN is ${folder}, which has no initdb in it.`,
  );
});
