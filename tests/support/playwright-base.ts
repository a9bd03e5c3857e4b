import { defineConfig } from '@playwright/test';
import { findBrowser } from '@/scripts/lib/find-browser';
import { BROWSER_ARGS } from './browser';

// Workers inherit the variable, so they do not search again.
process.env.BROWSER_PATH = await findBrowser();

/** What every Playwright config in this project shares. */
export const playwrightBase = defineConfig({
  timeout: 60_000,
  retries: 0,
  forbidOnly: Boolean(process.env.CI),
  reporter: 'list',
  expect: { timeout: 10_000 },
  use: {
    actionTimeout: 20_000,
    navigationTimeout: 30_000,
    launchOptions: { executablePath: process.env.BROWSER_PATH, args: BROWSER_ARGS },
  },
});
