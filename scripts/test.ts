// `npm test`: the unit tests beside the production build, then Playwright against that build.
// Other arguments go to Playwright, as in `npm test -- sign-in`.
import { ensureBuild } from '@/tests/support/build';
import { isolateFromYourDatabases, startTestPostgres } from '@/tests/support/database';
import { findBrowser } from './lib/find-browser';
import { main } from './lib/main';
import { runBin } from './lib/processes';

main(async () => {
  const args = process.argv.slice(2).filter((arg) => arg !== '--deploy');
  const isDeploy = process.argv.includes('--deploy');
  Object.assign(process.env, { NEXT_TELEMETRY_DISABLED: '1', CHECKPOINT_DISABLE: '1' });

  process.env.BROWSER_PATH = await findBrowser();
  console.log(`Browser: ${process.env.BROWSER_PATH}`);
  const [postgres] = await Promise.all([
    startTestPostgres(),
    runBin('prisma', ['generate'], { quiet: true }),
  ]);
  try {
    await isolateFromYourDatabases(postgres.url);
    const env = { TEST_POSTGRES_URL: postgres.url, TEST_DEPLOYMENTS: isDeploy ? '1' : '' };
    const unit = ['run', '--dir', 'tests/unit', '--config', 'tests/vitest.config.ts'];
    // Both end before a failure is thrown, so that neither is left running.
    const results = await Promise.allSettled([
      isDeploy || runBin('vitest', unit, { env }),
      ensureBuild(postgres.url),
    ]);
    for (const result of results) if (result.status === 'rejected') throw result.reason;
    // Where maintainer/e2e is left out, you may have no spec yet. A filter must still find one.
    const filter = args.length > 0 ? args : ['--pass-with-no-tests'];
    await runBin('@playwright/test', ['test', '--forbid-only', ...filter], { env });
  } finally {
    await postgres.remove();
  }
});
