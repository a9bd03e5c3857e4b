import { execFileSync, spawnSync } from 'node:child_process';
import { cpSync, existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';

/** This checkout's packages, as hard links. npm replaces a package's files, and so leaves ours alone. */
export function linkPackages(folder) {
  const copy = join(folder, 'node_modules');
  if (spawnSync('cp', ['-al', 'node_modules', folder]).status !== 0) {
    // Links cannot cross file systems.
    rmSync(copy, { recursive: true, force: true });
    execFileSync('cp', ['-a', 'node_modules', folder]);
  }
  // These are written in place.
  for (const name of ['.package-lock.json', '.cache', '.vite']) {
    rmSync(join(copy, name), { recursive: true, force: true });
  }
  const list = 'node_modules/.package-lock.json';
  if (existsSync(list)) cpSync(list, join(folder, list));
}

/** A build there then compiles, and checks the types of, only what differs from ours. */
export function lendBuildCache(folder) {
  for (const path of ['.next/cache', 'tsconfig.tsbuildinfo'].filter(existsSync)) {
    cpSync(path, join(folder, path), { recursive: true });
  }
}

/** This checkout as it is now, without its settings. */
export function copyProject(folder) {
  const listed = execFileSync('git', ['ls-files', '-z', '-co', '--exclude-standard']).toString();
  for (const path of [...listed.split('\0').filter(existsSync), 'prisma/generated']) {
    cpSync(path, join(folder, path), { recursive: true });
  }
  linkPackages(folder);
}
