import { defineConfig } from '@playwright/test';
import { playwrightBase } from '@/tests/support/playwright-base';

export default defineConfig(playwrightBase, {
  testMatch: '*.spec.ts',
  projects: [
    // By far the longest, so it starts first.
    { name: 'example', testMatch: 'example.spec.ts' },
    // A folder named *-app holds files that a test copies over a clone.
    { name: 'deploy', testIgnore: ['example.spec.ts', '**/*-app/**'] },
  ],
  timeout: 900_000,
  workers: 2,
  maxFailures: 5,
  // The other worker may be running a build.
  expect: { timeout: 30_000 },
});
