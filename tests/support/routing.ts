import { execFileSync } from 'node:child_process';
import { sitePath as applyRouting } from '@/lib/settings/built';

const PRINT_ROUTING = `import { readPaths } from './scripts/lib/routing';
  const { basePath, of } = await readPaths();
  console.log('\\nROUTING', JSON.stringify({ basePath, trailingSlash: of('/a').endsWith('/') }));
  process.exit();`;

/** This uses another process, because loading next.config.ts also loads production's .env files. */
function readRouting(): string | undefined {
  const args = ['--import', 'tsx', '--input-type=module', '--eval', PRINT_ROUTING];
  return /^ROUTING (.*)/m.exec(execFileSync(process.execPath, args, { encoding: 'utf8' }))?.[1];
}

// Workers inherit the variable, so they do not read the config again.
process.env.TEST_ROUTING ??= readRouting();

/** The options with these names in next.config.ts. */
export const ROUTING = JSON.parse(process.env.TEST_ROUTING ?? '') as {
  basePath: string;
  trailingSlash: boolean;
};

/** Applies `basePath` and `trailingSlash` from next.config.ts to a path such as `/account`. */
export function sitePath(path: string): string {
  return applyRouting(path, ROUTING);
}
