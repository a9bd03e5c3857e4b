import { defineConfig } from '@playwright/test';
import { playwrightBase } from '@/tests/support/playwright-base';

export default defineConfig(playwrightBase, {
  testMatch: '*.spec.ts',
  fullyParallel: true,
  // For two cores. Many of these tests only wait for a real timeout.
  workers: 3,
  // When something basic is broken, every test would wait until it times out.
  maxFailures: 5,
});
