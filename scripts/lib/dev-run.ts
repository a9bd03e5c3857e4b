// Keeps one `npm run dev` running in a folder, and records it in .dev/ so that other processes find it.
import type { ChildProcess } from 'node:child_process';
import { rmSync, writeFileSync } from 'node:fs';
import type { Env } from '@/lib/settings/fields';
import { pickSharedVariables, RUNNING_DEV_FILE, type RunningDev } from '@/lib/settings/running-dev';
import { devPath, readDevFile } from './dev-folder';
import { findPostgres } from './postgres';
import { isPortFree, stopProcess, waitUntil } from './processes';
import type { Paths } from './routing';

/** The newest run in a folder wins, so one that was left behind by a hard kill blocks nothing. */
export async function takeOverFromEarlierRun(): Promise<void> {
  writeFileSync(devPath('run'), String(process.pid));
  async function hasEarlierRunStopped(): Promise<boolean> {
    const url = readDevFile('url');
    if (url && !(await isPortFree(Number(new URL(url).port)))) return false;
    return !(await findPostgres(devPath('postgres')));
  }
  await waitUntil(hasEarlierRunStopped, 5000);
}

/** Lets tests, Prisma's commands and the adopter's scripts find this run. */
export function announceRun(serverUrl: string, paths: Paths, serverEnv: Env): void {
  const run: RunningDev = {
    pid: process.pid,
    routing: { basePath: paths.basePath, trailingSlash: paths.of('/page').endsWith('/') },
    ...pickSharedVariables(serverEnv),
  };
  writeFileSync(RUNNING_DEV_FILE, JSON.stringify(run), { mode: 0o600 });
  writeFileSync(devPath('url'), serverUrl);
}

export function withdrawAnnouncement(): void {
  for (const path of [devPath('url'), RUNNING_DEV_FILE]) rmSync(path, { force: true });
}

/** Stops Next.js on a signal, or when a newer run takes over. Returns a way to ask whether it did. */
export function stopWhenAsked(next: ChildProcess): () => boolean {
  let isStopping = false;
  function stop(): void {
    if (!isStopping) void stopProcess(next);
    isStopping = true;
  }
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, stop);

  // A signal to npm ends the shell between us, and this process just gets another parent.
  const firstParent = process.ppid;
  setInterval(() => {
    const isReplaced = readDevFile('run') !== String(process.pid);
    if (isReplaced && !isStopping) {
      console.log('Stopping, as a newer `npm run dev` has taken over.');
    }
    if (isReplaced || process.ppid !== firstParent) stop();
  }, 250);
  return () => isStopping;
}
