import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, layExample, test } from './helpers';

test("the example's tests pass by themselves, and our suite unedited, with no account pages", async ({
  folder,
  run,
  clone,
}) => {
  await layExample(clone, run);
  rmSync(join(folder, 'app/(auth)/account'), { recursive: true });
  expect(await run('npx playwright test notes.spec')).toContain('2 passed');
  await run('npm test');
});
