import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from './helpers';

const commit = '620ed33';
const env = Object.fromEntries(
  ['AUTHOR', 'COMMITTER'].flatMap((role) => [
    [`GIT_${role}_NAME`, 'Fork'],
    [`GIT_${role}_EMAIL`, 'fork@example.com'],
  ]),
);

test(`a fork of ${commit} with its example merges this release, by the upgrade page`, async ({
  folder,
  run,
  clone,
}) => {
  const head = (await run('git rev-parse HEAD', { cwd: process.cwd() })).trim();
  const shell = (steps) => run(['bash', '-c', steps], { env });
  await clone({ borrow: true, commit });
  const example = /```sh\n([^]*?)npm run dev/.exec(
    readFileSync(join(folder, 'examples/notes/README.md'), 'utf8'),
  )[1];
  await shell(
    `set -e\n${example}git add -A; git commit -qm Notes; git update-ref refs/remotes/upstream/main ${head}`,
  );

  const steps = /```sh\n(git merge[^]*?)```/.exec(readFileSync('docs/upgrading.md', 'utf8'))[1];
  await shell(steps);
  expect(await shell(`git grep -l '^<<<<<<< ' || true`), 'files left in conflict').toBe('');
  expect(await run('git status --porcelain')).toBe('');
  expect(await run(`git diff --stat ${head} -- lib/auth scripts`)).toBe('');
  // These build the product, with its types, and migrate a new database.
  expect(await run('npx playwright test notes.spec')).toMatch(/Building[^]*2 passed/);
});
