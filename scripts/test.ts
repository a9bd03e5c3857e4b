// `npm test`: the unit tests, then Playwright against the production build.
// Other arguments go to Playwright, as in `npm test -- sign-in`.
import { findBrowser } from './lib/find-browser';
import { main } from './lib/main';
import { runBin } from './lib/processes';

main(async () => {
  const [first, ...rest] = process.argv.slice(2);
  const isDeploy = first === '--deploy';
  const args = isDeploy
    ? ['--project=deploy', '--workers=1', ...rest]
    : ['--project=e2e', ...process.argv.slice(2)];
  Object.assign(process.env, { NEXT_TELEMETRY_DISABLED: '1', CHECKPOINT_DISABLE: '1' });

  process.env.BROWSER_PATH = await findBrowser();
  await runBin('prisma', ['generate'], { quiet: true });
  if (!isDeploy) {
    await runBin('vitest', ['run', '--dir', 'tests/unit', '--config', 'tests/vitest.config.ts']);
  }
  console.log('Building for production.');
  await runBin('next', ['build'], { quiet: true });
  await runBin('@playwright/test', ['test', ...args]);
});
