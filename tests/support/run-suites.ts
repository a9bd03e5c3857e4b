import { findBrowser } from '@/scripts/lib/find-browser';
import { runBin } from '@/scripts/lib/processes';
import { ensureBuild } from './build';
import { isolateFromYourDatabases, startTestPostgres } from './database';

export interface Suite {
  name: string;
  files: string[];
  /** The runner's arguments, such as its config file. */
  args: string[];
}

/** Arguments before the first option, such as `sign-in` or `notes.spec.ts:12`, select files. */
function select(suite: Suite, commandLine: string[]): Suite {
  const firstOption = commandLine.findIndex((arg) => arg.startsWith('-'));
  const filters = firstOption === -1 ? commandLine : commandLine.slice(0, firstOption);
  if (filters.length === 0) return suite;
  const parts = filters.map((filter) => filter.replace(/^\.\/|(:\d+)+$/g, ''));
  const files = suite.files.filter((file) => parts.some((part) => file.includes(part)));
  return { ...suite, files };
}

function passes(run: Promise<void>): Promise<boolean> {
  return run.then(
    () => true,
    (error: Error) => {
      console.error(error.message);
      return false;
    },
  );
}

/**
 * Runs the Vitest suites during the production build, and then the Playwright suite against that
 * build. Every suite runs even if an earlier one fails. Throws at the end if any failed.
 */
export async function runSuites(
  suites: { vitest: Suite[]; playwright: Suite },
  commandLine: string[],
): Promise<void> {
  const unitSuites = suites.vitest
    .map((suite) => select(suite, commandLine))
    .filter(({ files }) => files.length > 0);
  // If no unit test matches, Playwright decides: it also accepts a regular expression.
  const needsBrowser =
    select(suites.playwright, commandLine).files.length > 0 || unitSuites.length === 0;

  Object.assign(process.env, { NEXT_TELEMETRY_DISABLED: '1', CHECKPOINT_DISABLE: '1' });
  await runBin('prisma', ['generate'], { quiet: true });
  const postgres = await startTestPostgres();
  const env = { TEST_POSTGRES_URL: postgres.url };
  const results = new Map<string, boolean>();

  async function runVitest(): Promise<void> {
    for (const { name, files, args } of unitSuites) {
      results.set(name, await passes(runBin('vitest', ['run', ...args, ...files], { env })));
    }
  }

  async function runPlaywright({ args }: Suite): Promise<void> {
    process.env.BROWSER_PATH = await findBrowser();
    console.log(`Browser: ${process.env.BROWSER_PATH}`);
    await runBin('@playwright/test', ['test', '--forbid-only', ...args, ...commandLine], { env });
  }

  try {
    await isolateFromYourDatabases(postgres.url);
    const [isBuilt] = await Promise.all([
      needsBrowser && passes(ensureBuild(postgres.url)),
      runVitest(),
    ]);
    const { playwright } = suites;
    if (isBuilt) results.set(playwright.name, await passes(runPlaywright(playwright)));
    else if (needsBrowser) results.set(`${playwright.name} (not run: the build failed)`, false);
  } finally {
    await postgres.remove();
  }

  console.log();
  for (const [name, passed] of results) console.log(`${passed ? 'passed' : 'FAILED'}  ${name}`);
  if ([...results.values()].includes(false)) throw new Error('Some tests failed.');
}
