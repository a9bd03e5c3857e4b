import { z } from 'zod';
import { BUTTON_ORIGIN } from '@/lib/apple/button';
import { APPLE_ORIGIN, type AppleConfig } from '@/lib/apple/client';
import { readAppleSettings } from './apple';
import { type Env, isLoopback, list, listProblems, origin, type Problem, required } from './fields';

export interface Config {
  appUrl: string;
  isHttps: boolean;
  onVercel: boolean;
  usesSimulator: boolean;
  buttonOrigin: string;
  databaseUrl: string;
  authSecret: string;
  previousSecrets: string[];
  cronSecret: string | undefined;
  appRedirectUris: string[];
  trustedProxyHops: number;
  rateLimitPerMinute: number;
  apple: AppleConfig;
}

const MAKE_SECRET = `Make one with: node -p "crypto.randomBytes(32).toString('hex')"`;

const secret = (length: number): z.ZodString =>
  required(MAKE_SECRET).min(length, `must be ${length} characters or more. ${MAKE_SECRET}`);

const count = z
  .string()
  .regex(/^\d{1,9}$/, 'must be a whole number, 0 or more.')
  .transform(Number);

const postgresUrl = required('Use a URL like postgresql://user:password@host:5432/database').refine(
  (text) => /^postgres(ql)?:\/\//.test(text) && URL.canParse(text.replace('@/', '@localhost/')),
  'is not a postgresql:// URL. Percent-encode any # / ? or @ in the password.',
);

const appRedirectUri = z.string().refine((text) => {
  const scheme = URL.parse(text)?.protocol;
  if (!scheme || !/^[!-~]{1,256}$/.test(text) || text.includes('#')) return false;
  return scheme === 'http:' ? isLoopback(text) : !/^(javascript|data|blob|file):$/.test(scheme);
}, 'must be a custom scheme (com.example.app:/callback), an https link or http on loopback, in up to 256 characters with no fragment.');

export const appUrl = origin('Use the public address of this site, like https://example.com');

const server = z.object({
  APP_URL: appUrl,
  DATABASE_URL: postgresUrl,
  DATABASE_URL_UNPOOLED: postgresUrl.optional(),
  AUTH_SECRET: secret(32).refine(
    (text) => !text.includes(','),
    `must hold no comma, or it could not later go into AUTH_SECRET_PREVIOUS. ${MAKE_SECRET}`,
  ),
  AUTH_SECRET_PREVIOUS: list(secret(32)),
  CRON_SECRET: secret(16).optional(),
  APP_REDIRECT_URIS: list(appRedirectUri),
  TRUSTED_PROXY_HOPS: count.default(0),
  RATE_LIMIT_PER_MINUTE: count.default(120),
});

/** Trims each value, drops blank ones, and fills in what Vercel tells us. */
export function normalizeEnv(raw: Env): Env {
  const env: Env = {};
  for (const [name, value] of Object.entries(raw)) env[name] = value?.trim() || undefined;
  if (env.VERCEL) env.TRUSTED_PROXY_HOPS ??= '1';
  if (env.VERCEL_PROJECT_PRODUCTION_URL) {
    env.APP_URL ??= `https://${env.VERCEL_PROJECT_PRODUCTION_URL}`;
  }
  return env;
}

export function readSettings(raw: Env): { config?: Config; problems: Problem[] } {
  const env = normalizeEnv(raw);
  const { data, error } = server.safeParse(env);
  const { apple, problems: appleProblems } = readAppleSettings(env);
  const problems = [...listProblems(error), ...appleProblems];

  // The simulator asks for no password, so it must never stand behind a public address.
  if (env.APPLE_SIMULATOR_URL && env.APP_URL && !isLoopback(env.APP_URL)) {
    const problem = 'works only when APP_URL is a loopback address. Remove it to use Apple.';
    problems.push({ name: 'APPLE_SIMULATOR_URL', problem });
  }
  if (!data || !apple || problems.length > 0) return { problems };

  const config: Config = {
    appUrl: data.APP_URL,
    isHttps: data.APP_URL.startsWith('https:'),
    onVercel: env.VERCEL !== undefined,
    usesSimulator: apple.origin !== APPLE_ORIGIN,
    buttonOrigin: apple.origin === APPLE_ORIGIN ? BUTTON_ORIGIN : apple.origin,
    databaseUrl: data.DATABASE_URL,
    authSecret: data.AUTH_SECRET,
    previousSecrets: data.AUTH_SECRET_PREVIOUS,
    cronSecret: data.CRON_SECRET,
    appRedirectUris: data.APP_REDIRECT_URIS,
    trustedProxyHops: data.TRUSTED_PROXY_HOPS,
    rateLimitPerMinute: data.RATE_LIMIT_PER_MINUTE,
    apple,
  };
  return { config, problems };
}

export function formatProblems(problems: Problem[]): string {
  const lines = problems.map(({ name, problem }) => `  - ${name} ${problem}`);
  return ['These settings need fixing (see docs/settings.md):', ...lines].join('\n');
}
