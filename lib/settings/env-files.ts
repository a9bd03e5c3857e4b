/* eslint-disable no-restricted-properties -- this file fills process.env, before getConfig() reads it */
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import type * as NextEnv from '@next/env';

/** The source of a variable that was set before any .env file was read. */
export const ENVIRONMENT = 'the environment';

export type Mode = 'development' | 'production';

/** Returns the file that set a variable, or ENVIRONMENT. Returns undefined if nothing set it. */
type SourceOf = (name: string) => string | undefined;

/** UTF-16 that was read as UTF-8 starts with two invalid bytes (its BOM), or has a NUL early on. */
const STARTS_LIKE_UTF16 = /^(\uFFFD\uFFFD|.?\0)/s;
const COMMENT_LINES = /^\s*#.*$/gm;
const UNDECODED_CHARACTER = /[\0\uFFFD]/;
/** Without quotes, a # starts a comment. It captures the variable's name, and the part that is left. */
const URL_CUT_AT_PASSWORD = /^\s*(?:export\s+)?(\w*DATABASE_URL\w*)\s*=\s*(postgres[^\s#]*)#\S*@/gm;

// In this file, turbopackIgnore stops Next.js from packing the whole project into each function.

/** It is a CommonJS package, which Next.js, Prisma and tsx would each `import` differently. */
function requireNextEnv(): typeof NextEnv {
  // If createRequire were imported, webpack would try to follow the call, and print a warning.
  const { createRequire } = process.getBuiltinModule('node:module');
  const require = createRequire(resolve(/* turbopackIgnore: true */ 'package.json'));
  return require('@next/env') as typeof NextEnv;
}

function readUtf16(folder: string, file: string): string {
  const bytes = readFileSync(resolve(/* turbopackIgnore: true */ folder, file));
  const isBigEndian = bytes[0] === 0xfe || bytes[0] === 0;
  return new TextDecoder(isBigEndian ? 'utf-16be' : 'utf-16le').decode(bytes);
}

/** What is left of such a URL can still be valid, and a message would print a password's start as its host. */
function exitIfUrlIsCut(file: string, contents: string): void {
  for (const [, name = '', left] of contents.matchAll(URL_CUT_AT_PASSWORD)) {
    if (process.env[name] !== left) continue;
    console.error(`${name} in ${file} has a # in its password. Percent-encode it as %23.`);
    process.exit(1);
  }
}

/**
 * Loads the .env files with Next.js's own loader, which knows only UTF-8. UTF-16, as PowerShell's `>`
 * writes it, is decoded here. An encoding that would have to be guessed stops the program.
 *
 * tests/unit/next-env.test.ts pins what this uses of the loader beyond its documentation.
 */
export function loadEnvFiles(mode: Mode, folder = process.cwd()): SourceOf {
  const nextEnv = requireNextEnv();
  const before = { ...process.env };
  const { loadedEnvFiles } = nextEnv.loadEnvConfig(folder, mode === 'development');

  const utf16Files = loadedEnvFiles.filter(({ contents }) => STARTS_LIKE_UTF16.test(contents));
  for (const file of utf16Files) file.contents = readUtf16(folder, file.path);

  for (const { path, contents } of loadedEnvFiles) {
    if (UNDECODED_CHARACTER.test(contents.replace(COMMENT_LINES, ''))) {
      console.error(
        `${path} is saved in a legacy code page, or in two encodings. Save it as UTF-8.`,
      );
      process.exit(1);
    }
  }
  if (utf16Files.length > 0) {
    // Start again, because a later file may have supplied a variable that a UTF-16 file sets.
    nextEnv.resetEnv();
    const [, parsed] = nextEnv.processEnv(loadedEnvFiles, folder, console, true);
    nextEnv.updateInitialEnv(parsed ?? {});
  }
  for (const { path, contents } of loadedEnvFiles) exitIfUrlIsCut(path, contents);
  return (name) =>
    name in before ? ENVIRONMENT : loadedEnvFiles.find(({ env }) => name in env)?.path;
}
