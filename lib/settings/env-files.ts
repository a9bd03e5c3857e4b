import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';

// A CommonJS package, and this file is loaded by Next, Prisma and tsx, which each import those differently.
const nextEnv = createRequire(resolve('package.json'))('@next/env') as typeof import('@next/env');

export const ENVIRONMENT = 'the environment';

export type Mode = 'development' | 'production';

/** The file that set a name, or ENVIRONMENT. Undefined if nothing did. */
type SourceOf = (name: string) => string | undefined;

/**
 * Loads the .env files with Next's own loader, which knows only UTF-8. UTF-16, as PowerShell's `>`
 * writes it, is decoded here. An encoding that would have to be guessed stops the program.
 *
 * tests/unit/next-env.test.ts pins what this uses of the loader beyond its documentation.
 */
export function loadEnvFiles(mode: Mode, folder = process.cwd()): SourceOf {
  const before = { ...process.env };
  const { loadedEnvFiles } = nextEnv.loadEnvConfig(folder, mode === 'development');
  const wide = loadedEnvFiles.filter(({ contents }) => /^(\uFFFD\uFFFD|.?\0)/s.test(contents));
  for (const file of wide) {
    const bytes = readFileSync(resolve(folder, file.path));
    const isBigEndian = bytes[0] === 0xfe || bytes[0] === 0;
    file.contents = new TextDecoder(isBigEndian ? 'utf-16be' : 'utf-16le').decode(bytes);
  }
  for (const { path, contents } of loadedEnvFiles) {
    if (/[\0\uFFFD]/.test(contents.replace(/^\s*#.*$/gm, ''))) {
      console.error(
        `${path} is saved in a legacy code page, or in two encodings. Save it as UTF-8.`,
      );
      process.exit(1);
    }
  }
  if (wide.length > 0) {
    // Start again, as a later file may have supplied a name that the wide one sets.
    nextEnv.resetEnv();
    const [, parsed] = nextEnv.processEnv(loadedEnvFiles, folder, console, true);
    nextEnv.updateInitialEnv(parsed ?? {});
  }
  return (name) =>
    name in before ? ENVIRONMENT : loadedEnvFiles.find(({ env }) => name in env)?.path;
}
