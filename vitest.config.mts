// For your unit tests, wherever they are in the project. `npx vitest` runs them in watch mode.
import { mergeConfig } from 'vitest/config';
import { findTestFiles, literalGlob, STARTER_FOLDERS } from './tests/support/test-files.ts';
import { vitestBase } from './tests/support/vitest-base.ts';

export default mergeConfig(vitestBase, {
  test: {
    // Lets server actions run outside Next.js. See tests/server-action.test.ts.
    setupFiles: ['tests/support/next-request.ts'],
    exclude: [
      '**/node_modules/**',
      '.*/**',
      'tests/unit/**',
      ...STARTER_FOLDERS.map((folder) => `${folder}/**`),
      ...findTestFiles().playwright.map(literalGlob),
    ],
  },
});
