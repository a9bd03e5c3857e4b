import { defineConfig } from 'vitest/config';

export default defineConfig({
  resolve: { alias: { '@': process.cwd() } },
  test: { testTimeout: 20_000 },
});
