import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { devPath } from '@/scripts/lib/dev-folder';

function takeLock(path: string): boolean {
  try {
    writeFileSync(path, String(process.pid), { flag: 'wx' });
    return true;
  } catch {
    try {
      // Signal 0 only checks that the owner is alive. If it is not, its lock is removed.
      process.kill(Number(readFileSync(path, 'utf8')), 0);
    } catch {
      rmSync(path, { force: true });
    }
    return false;
  }
}

/** Runs `run` while no other process in this project holds the lock with this name. */
export async function oneAtATime<Result>(
  name: string,
  run: () => Promise<Result>,
): Promise<Result> {
  const lock = devPath(name);
  while (!takeLock(lock)) await sleep(200);
  try {
    return await run();
  } finally {
    rmSync(lock, { force: true });
  }
}
