// `npm test`: your tests, and the tests of the sign-in code that hold for any product.
// `npm test -- notes` runs only the files with "notes" in their path. Options go to Playwright.
import { runSuites } from '@/tests/support/run-suites';
import { findTestFiles } from '@/tests/support/test-files';
import { main } from './lib/main';

main(async () => {
  const files = findTestFiles();
  const isSignInTest = (path: string): boolean => path.startsWith('tests/unit/');
  const yourUnitTests = {
    name: 'Your unit tests',
    files: files.vitest.filter((path) => !isSignInTest(path)),
    args: [],
  };
  // These have their own config, so that you can change yours freely, for example to use jsdom.
  const signInUnitTests = {
    name: 'Unit tests of the sign-in (tests/unit)',
    files: files.vitest.filter(isSignInTest),
    args: ['--config', 'tests/vitest.config.ts'],
  };
  const browserTests = { name: 'Browser tests', files: files.playwright, args: [] };
  await runSuites(
    { vitest: [yourUnitTests, signInUnitTests], playwright: browserTests },
    process.argv.slice(2),
  );
});
