// `npm run test:starter` and `npm run test:deploy`. Both take the same arguments as `npm test`.
import { main } from '@/scripts/lib/main';
import { runSuites } from '@/tests/support/run-suites';
import { findTestFiles } from '@/tests/support/test-files';

const [suite, ...commandLine] = process.argv.slice(2);
const folder = suite === 'deploy' ? 'deploy' : 'e2e';

const playwright = {
  name: `maintainer/${folder}`,
  files: findTestFiles(`maintainer/${folder}`).playwright,
  args: ['--config', `maintainer/${folder}/playwright.config.ts`],
};
const unitTests = {
  name: 'Unit tests in maintainer/',
  files: findTestFiles('maintainer').vitest.filter((path) => !path.includes('-app/')),
  args: ['--config', 'maintainer/vitest.config.ts'],
};

main(() => runSuites({ vitest: suite === 'deploy' ? [] : [unitTests], playwright }, commandLine));
