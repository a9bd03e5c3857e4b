// Finds the project's test files, and decides which runner each belongs to.
import { readdirSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';

export const TEST_FILE = /\.(test|spec)\.[cm]?[jt]sx?$/;

/** The starter's own suites, and its examples. `npm test` leaves them out. */
export const STARTER_FOLDERS = ['maintainer', 'examples/existing-app', 'examples/notes'];

export interface TestFiles {
  vitest: string[];
  playwright: string[];
}

function listTestFiles(folder: string): string[] {
  return readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
    const path = posix.join(folder, entry.name);
    if (!entry.isDirectory()) return TEST_FILE.test(path) ? [path] : [];
    // Tools keep copies of the project in folders such as .next and .vercel.
    const isGenerated = entry.name === 'node_modules' || path.startsWith('.');
    return isGenerated || STARTER_FOLDERS.includes(path) ? [] : listTestFiles(path);
  });
}

/** Both runners accept `.test` and `.spec`, so the name decides only if the imports do not. */
function runnerOf(path: string): keyof TestFiles {
  const source = readFileSync(path, 'utf8');
  if (/from ['"]vitest['"]/.test(source)) return 'vitest';
  if (/from ['"](@playwright\/test|.*\/fixtures)['"]/.test(source)) return 'playwright';
  return TEST_FILE.exec(path)?.[1] === 'test' ? 'vitest' : 'playwright';
}

/** Every test file in `folder`, as a path from the project's root. */
export function findTestFiles(folder = '.'): TestFiles {
  const files: TestFiles = { vitest: [], playwright: [] };
  for (const path of listTestFiles(folder)) files[runnerOf(path)].push(path);
  return files;
}

/** A glob that matches only this path. Folders in app/ have names such as `(shop)` and `[id]`. */
export function literalGlob(path: string): string {
  return path.replace(/[()[\]{}*?!+@|]/g, '\\$&');
}
