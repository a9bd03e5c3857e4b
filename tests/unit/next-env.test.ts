// Next documents only loadEnvConfig(). These pin what else lib/settings/env-files.ts uses of @next/env,
// so that an upgrade which changes it fails here.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterEach, beforeEach, expect, test } from 'vitest';

const require = createRequire(import.meta.url);
const original = process.env;
let [folder, nextEnv, files] = [];

beforeEach(() => {
  folder = mkdtempSync(join(tmpdir(), 'siwa-env-'));
  writeFileSync(join(folder, '.env.local'), 'BOTH=local\nSHELL=local');
  writeFileSync(join(folder, '.env'), 'BOTH=last\nLAST=last');
  process.env = { SHELL: 'shell' };
  // It keeps state, so each test gets a new copy.
  delete require.cache[require.resolve('@next/env')];
  nextEnv = require('@next/env');
  files = nextEnv.loadEnvConfig(folder).loadedEnvFiles;
});

afterEach(() => {
  process.env = original;
  rmSync(folder, { recursive: true });
});

test('loadedEnvFiles lists the files in order, each with its text and every name that it sets', () => {
  expect(files.map(({ path, contents, env }) => [path, contents, Object.keys(env)])).toEqual([
    ['.env.local', 'BOTH=local\nSHELL=local', ['BOTH', 'SHELL']],
    ['.env', 'BOTH=last\nLAST=last', ['BOTH', 'LAST']],
  ]);
});

test('resetEnv takes out what the files set', () => {
  nextEnv.resetEnv();
  expect(process.env).toEqual({ SHELL: 'shell' });
});

test("processEnv, when forced, applies changed text, returns what it set, and renews a file's names", () => {
  nextEnv.resetEnv();
  files[0].contents = 'LAST=changed\nSHELL=changed';
  const [, parsed] = nextEnv.processEnv(files, folder, console, true);
  expect(parsed).toEqual({ BOTH: 'last', LAST: 'changed' });
  expect(process.env).toMatchObject({ ...parsed, SHELL: 'shell' });
  expect(Object.keys(files[0].env)).toEqual(['LAST', 'SHELL']);
});

test('updateInitialEnv makes a value outlast a reload by Next', () => {
  nextEnv.updateInitialEnv({ LAST: 'decoded' });
  nextEnv.loadEnvConfig(folder, false, console, true);
  expect(process.env.LAST).toBe('decoded');
});
