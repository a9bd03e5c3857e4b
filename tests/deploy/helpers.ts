import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { test as base, expect } from '@playwright/test';
import { collectOutput, isRunning } from '@/scripts/lib/processes';
import { blankSettings } from '../support/server';

export { expect };

/** A newcomer's terminal: none of our settings, and nothing left by npm or Playwright. */
const cleanEnv = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) =>
      !(name in blankSettings) &&
      !/^(npm_(package|lifecycle|config_local)|NODE_OPTIONS|FORCE_COLOR|PORT$|__NEXT)/.test(name),
  ),
);

export const test = base.extend({
  /** A folder that only its owner can enter, with a space in its name. */
  folder: async ({}, use) => {
    const folder = mkdtempSync(join(tmpdir(), 'siwa scratch '));
    await use(folder);
    rmSync(folder, { recursive: true, force: true });
  },

  /** Starts a command in a process group of its own, which is ended with the test. */
  start: async ({ folder }, use) => {
    const groups = [];
    await use((command, { cwd = folder, env } = {}) => {
      const [program, ...args] = Array.isArray(command) ? command : command.split(' ');
      const child = spawn(program, args, {
        cwd,
        env: { ...cleanEnv, ...env },
        detached: true,
        stdio: ['ignore', 'pipe', 'pipe'],
      });
      groups.push(child.pid);
      return Object.assign(child, { output: collectOutput(child), closed: once(child, 'close') });
    });
    for (const group of groups) if (membersOf(group).length > 0) process.kill(-group, 'SIGTERM');
    await expect.poll(() => groups.flatMap(membersOf)).toEqual([]);
  },

  /** Runs a command, which must succeed, and returns its output. */
  run: async ({ start }, use) => {
    await use(async (command, options) => {
      const child = start(command, options);
      expect((await child.closed)[0], child.output()).toBe(0);
      return child.output();
    });
  },
});

export function membersOf(group) {
  const rows = execFileSync('ps', ['-A', '-o', 'pgid=,stat=,pid=,args='], { encoding: 'utf8' })
    .trim()
    .split('\n');
  return rows
    .map((row) => row.trim().split(/\s+/))
    .filter(([pgid, state]) => Number(pgid) === group && !state.startsWith('Z'))
    .map(([, , pid, ...args]) => ({ pid: Number(pid), command: args.join(' ') }));
}

export async function waitForPage(child, url) {
  const status = () =>
    isRunning(child)
      ? fetch(url).then(
          ({ status }) => status,
          () => 0,
        )
      : child.output();
  await expect.poll(status, { timeout: 90_000, intervals: [200] }).toBe(200);
}

export async function signInAsSam(page) {
  await page.getByRole('link', { name: 'Sign in with Apple' }).click();
  await page.getByRole('button', { name: 'Continue' }).click();
  await page.waitForURL(
    (url) => url.hostname === 'localhost' && !url.pathname.startsWith('/api/auth/'),
  );
}
