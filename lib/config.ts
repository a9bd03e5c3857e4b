import { type Config, formatProblems, readSettings } from '@/lib/settings/read';

let config: Config | undefined;

/** The settings, read on first use so that a build needs none. Throws one list of all problems. */
export function getConfig(): Config {
  if (config) return config;
  const settings = readSettings(process.env);
  if (!settings.config) throw new Error(formatProblems(settings.problems));
  return (config = settings.config);
}

/** Left to itself, Next would keep running and answer every request with 500. */
export function exitUnlessConfigured(): void {
  try {
    getConfig();
  } catch (error) {
    console.error((error as Error).message);
    process.exit(1);
  }
}

export const isDevelopment = process.env.NODE_ENV === 'development';

/** The migrations that this build needs. next.config.ts fills it in at build time. */
export const expectedMigrations = process.env.BUILT_WITH_MIGRATIONS?.split(',') ?? [];
