// `npm run bench [part ...]`: measures the production build. The method is in docs/performance.md.
import { cpus } from 'node:os';
import { startTestPostgres } from '@/tests/support/database';
import { Site } from '@/tests/support/site';
import { main } from '../lib/main';
import { runBin } from '../lib/processes';
import { benchMemory, benchSessionCheck, benchSignInCpu } from './requests';
import { benchDailyJob, benchTableSize } from './scale';

const parts: Record<string, (start: () => Promise<Site>) => Promise<void>> = {
  session: async (start) => benchSessionCheck(await start()),
  'sign-in': async (start) => benchSignInCpu(await start()),
  size: async (start) => benchTableSize(await start(), await start()),
  job: async (start) => benchDailyJob(await start()),
  memory: async (start) => benchMemory(await start()),
};

main(async () => {
  const chosen = process.argv.slice(2);
  if (!chosen.every((name) => Object.hasOwn(parts, name))) {
    throw new Error(`The parts are: ${Object.keys(parts).join(', ')}`);
  }

  console.log(`Node ${process.version}, ${cpus().length} × ${cpus()[0]?.model}. Building.`);
  await runBin('prisma', ['generate'], { quiet: true });
  await runBin('next', ['build'], { quiet: true });
  const postgres = await startTestPostgres(['-c', 'shared_preload_libraries=pg_stat_statements']);
  try {
    for (const [name, part] of Object.entries(parts)) {
      if (chosen.length > 0 && !chosen.includes(name)) continue;
      console.log(`\n${name}`);
      const sites: Site[] = [];
      await part(async () => {
        const site = await Site.start(postgres.url);
        sites.push(site);
        return site;
      });
      for (const site of sites) await site.stop();
    }
  } finally {
    await postgres.remove();
  }
});
