import { execFileSync } from 'node:child_process';
import { existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, posix } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { follow, RECIPES } from './removals';

/** The files that import, at the top, a file of this project that is not there. */
function findBrokenImports(folder) {
  const files = execFileSync('git', ['ls-files', '*.ts', '*.tsx', '*.mts'], { cwd: folder });
  const exists = (path) =>
    ['', '.ts', '.tsx', '/index.ts'].some((ending) => existsSync(join(folder, path + ending)));
  return String(files)
    .match(/.+/g)
    .flatMap((file) =>
      [
        ...readFileSync(join(folder, file), 'utf8').matchAll(
          /^(?:import|export|\}) .*'([.@]\.?\/.*)';$/gm,
        ),
      ]
        .map(([, name]) => (name.startsWith('@/') ? name.slice(2) : posix.join(file, '..', name)))
        .filter((path) => !path.includes('prisma/generated') && !exists(path))
        .map((path) => `${file} imports ${path}`),
    );
}

test('each recipe applies to the last commit, and leaves no import of a deleted file', () => {
  const folder = mkdtempSync(join(tmpdir(), 'siwa-removing-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  execFileSync('git', ['clone', '--quiet', '.', folder]);
  expect(RECIPES.length).toBeGreaterThan(5);
  for (const recipe of RECIPES) {
    follow(recipe, folder);
    expect(findBrokenImports(folder), recipe.title).toEqual([]);
  }
}, 60_000);
