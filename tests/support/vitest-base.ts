import { defineConfig } from 'vitest/config';

/** What every Vitest config in this project shares. */
export const vitestBase = defineConfig({
  resolve: {
    alias: { '@': process.cwd(), 'server-only': 'next/dist/compiled/server-only/empty.js' },
  },
  // On two cores the default is one worker, which would sit idle while a test waits for a timeout.
  test: { testTimeout: 20_000, maxWorkers: 2 },
});
