import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { runBin } from '@/scripts/lib/processes';
import { isolateFromYourDatabases } from './database';
import { oneAtATime } from './lock';

const STAMP = '.next/built-for-tests';
const NOT_SOURCE =
  /^(\.(?!env)|(node_modules|tests|test-results|docs|generated|maintainer|examples)$|next-env)|buildinfo$/;

/** A folder's own time shows a deletion. */
function lastChange(folder = '.'): number {
  const times = readdirSync(folder, { withFileTypes: true })
    .filter(({ name }) => folder.startsWith('public') || !NOT_SOURCE.test(name))
    .map((entry) => {
      const path = join(folder, entry.name);
      const own = statSync(path).mtimeMs;
      return entry.isDirectory() ? Math.max(own, lastChange(path)) : own;
    });
  return Math.max(0, ...times);
}

/** Builds for production, unless nothing has changed. Of several workers, one builds and the rest wait. */
export async function ensureBuild(postgresUrl: string): Promise<void> {
  // A build reads production's settings, and runs the queries of your prerendered pages.
  await isolateFromYourDatabases(postgresUrl);
  await oneAtATime('building', async () => {
    const version = String(lastChange());
    if (existsSync(STAMP) && readFileSync(STAMP, 'utf8') === version) return;
    console.log('Building for production.');
    await runBin('next', ['build'], { quiet: true });
    writeFileSync(STAMP, version);
  });
}
