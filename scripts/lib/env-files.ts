import { createRequire } from 'node:module';
import { resolve } from 'node:path';

// A CommonJS package, and this file is loaded by Next, Prisma and tsx, which each import those differently.
const nextEnv = createRequire(resolve('package.json'))('@next/env') as typeof import('@next/env');

/** Loads the .env files with Next's own loader, and stops if one is in an encoding that it misreads. */
export function loadEnvFiles(mode: 'development' | 'production', folder = process.cwd()): void {
  const { loadedEnvFiles } = nextEnv.loadEnvConfig(folder, mode === 'development');
  for (const { path, contents } of loadedEnvFiles) {
    const settings = contents.replace(/^\s*#.*$/gm, '');
    const encoding = contents.includes('\0')
      ? 'UTF-16'
      : settings.includes('\uFFFD') && 'a legacy code page';
    if (encoding) {
      console.error(`${path} is saved in ${encoding}, which Next cannot read. Save it as UTF-8.`);
      process.exit(1);
    }
  }
}
