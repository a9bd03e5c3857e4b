// tsconfig.json keeps the import paths of files that have moved since an earlier release.
import { existsSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';

test('no alias in tsconfig.json hides a file of yours', () => {
  const aliases = readFileSync('tsconfig.json', 'utf8').match(
    /@\/lib\/(built|failure|json|log|pem|query|secrets|time)(?=")/g,
  );
  const hiding = (aliases ?? []).filter((alias) =>
    ['.ts', '.tsx', '/index.ts'].some((ending) => existsSync(alias.slice('@/'.length) + ending)),
  );
  const advice = 'Delete these from `paths` in tsconfig.json. The starter does not use them';
  expect(hiding, advice).toEqual([]);
});
