import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { defineConfig } from '@playwright/test';
import { findBrowser } from './scripts/lib/find-browser';
import { BROWSER_ARGS } from './tests/support/browser';
import { ROUTING } from './tests/support/routing';

// Workers inherit it, and so need not look again.
process.env.BROWSER_PATH = await findBrowser();

const ourFolders = ['e2e', 'deploy', 'unit', 'example'].map((name) =>
  resolve('tests', name, '**').replaceAll('\\', '/'),
);

const whyNoE2e =
  (ROUTING.basePath && 'next.config.ts sets basePath') ||
  (ROUTING.trailingSlash && 'next.config.ts sets trailingSlash') ||
  (!existsSync('app/(auth)') && 'app/(auth) has moved');
if (whyNoE2e && !process.env.TEST_WORKER_INDEX) {
  console.log(`maintainer/e2e is left out, since ${whyNoE2e}.`);
}

const isDeploy = Boolean(process.env.TEST_DEPLOYMENTS);
const deploy = { testDir: 'maintainer/deploy', timeout: 900_000 };

export default defineConfig({
  projects: isDeploy
    ? [
        // By far the longest, so it starts first.
        { ...deploy, name: 'example', testMatch: 'example.spec.ts' },
        { ...deploy, name: 'deploy', testIgnore: 'example*.spec.ts' },
        // It has tests of time limits, so it runs by itself.
        {
          ...deploy,
          name: 'suite',
          testMatch: 'example-suite.spec.ts',
          dependencies: ['example', 'deploy'],
        },
      ]
    : [
        ...(whyNoE2e ? [] : [{ name: 'e2e', testDir: 'maintainer/e2e', fullyParallel: true }]),
        // Yours: any other spec file in tests/.
        { name: 'product', testDir: 'tests', testIgnore: ourFolders },
      ],
  timeout: 60_000,
  // For two cores. Many tests in e2e only wait out a real time limit.
  workers: isDeploy ? 2 : 3,
  retries: 0,
  // When something basic is broken, every test would wait out its time limit.
  maxFailures: 5,
  forbidOnly: Boolean(process.env.CI),
  reporter: 'list',
  // In deploy, the other worker may be running a build.
  expect: { timeout: isDeploy ? 30_000 : 10_000 },
  use: {
    actionTimeout: 20_000,
    navigationTimeout: 30_000,
    launchOptions: { executablePath: process.env.BROWSER_PATH, args: BROWSER_ARGS },
  },
});
