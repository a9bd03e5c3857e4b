// For your browser tests, wherever they are in the project. See docs/testing.md.
import { resolve } from 'node:path';
import { defineConfig } from '@playwright/test';
import { playwrightBase } from './tests/support/playwright-base';
import { findTestFiles, literalGlob } from './tests/support/test-files';

const specs = findTestFiles().playwright.map((path) => resolve(path).replaceAll('\\', '/'));

export default defineConfig(playwrightBase, {
  projects: [{ name: 'product', testDir: '.', testMatch: specs.map(literalGlob) }],
  // Each worker starts its own server and browser.
  workers: 2,
});
