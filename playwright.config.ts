import { defineConfig } from '@playwright/test';

// Run it with `npm test`, which builds the app and finds a browser first.
export default defineConfig({
  globalSetup: './tests/support/global-setup.ts',
  projects: [
    { name: 'e2e', testDir: 'tests/e2e', timeout: 60_000 },
    { name: 'deploy', testDir: 'tests/deploy', timeout: 600_000 },
  ],
  workers: 2,
  retries: 0,
  forbidOnly: true,
  reporter: 'list',
  expect: { timeout: 10_000 },
  use: { launchOptions: { executablePath: process.env.BROWSER_PATH } },
});
