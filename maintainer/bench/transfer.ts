import { startScript } from '@/maintainer/support/script';
import { heapFlagsOf } from '@/tests/support/server';
import type { Site } from '@/tests/support/site';
import { addUsers, moveToNewTeam, NEW_TEAM } from '@/maintainer/support/transfer';
import type { Settings } from '@/scripts/lib/processes';
import { report } from './measure';

const PRINT_PEAK = `data:text/javascript,process.on('exit', () => console.log('peak', process.resourceUsage().maxRSS))`;

async function measure(users: number, settings: Settings, ...args: string[]): Promise<void> {
  const startedAt = performance.now();
  const command = [
    ...heapFlagsOf('transfer'),
    '--import',
    PRINT_PEAK,
    'scripts/transfer/run.ts',
    ...args,
  ];
  const { status, output } = await startScript(command, settings).result;
  if (status !== 0 || !output.includes(`: ${users}.`)) throw new Error(output);
  const seconds = (performance.now() - startedAt) / 1000;
  const megabytes = Number(/peak (\d+)/.exec(output)?.[1]) / 1000;
  report(
    `${args[0]}, ${users} users`,
    `${seconds.toFixed(1)} s, ${megabytes.toFixed(0)} MB resident at most`,
  );
}

export async function benchTransfer(start: () => Promise<Site>): Promise<void> {
  for (const users of [1000, 10_000]) {
    const site = await start();
    await addUsers(site, users);
    await measure(users, site.settings, 'prepare', '--to', NEW_TEAM);
    await measure(users, { ...site.settings, ...moveToNewTeam(site) }, 'finish');
  }
}
