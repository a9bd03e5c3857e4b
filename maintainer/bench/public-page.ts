import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Site } from '@/tests/support/site';
import { build, checkOut } from './copy';
import { median, progress, report, throughput } from './measure';

function write(folder: string, path: string, text: string): void {
  mkdirSync(dirname(join(folder, path)), { recursive: true });
  writeFileSync(join(folder, path), text);
}

const PAGE = 'export default function Page() { return <h1>Pricing</h1>; }';

function buildStarter(): string {
  const folder = checkOut('HEAD');
  for (const name of ['pricing', 'outside']) write(folder, `app/${name}/page.tsx`, PAGE);
  const proxy = readFileSync(join(folder, 'proxy.ts'), 'utf8');
  write(
    folder,
    'proxy.ts',
    proxy.replace("'/((?!", () => "'/((?!outside$|"),
  );
  build(folder);
  return folder;
}

/** The least that a proxy can cost. */
const EMPTY_PROXY =
  "export function proxy() {}\nexport const config = { matcher: '/((?!outside$).*)' };";

export function buildBareApp(proxy?: string): string {
  const folder = checkOut('HEAD');
  for (const name of ['app', 'proxy.ts', 'instrumentation.ts', 'next.config.ts']) {
    rmSync(join(folder, name), { recursive: true });
  }
  // What is left of the starter no longer compiles, and no page uses it.
  write(folder, 'next.config.mjs', 'export default { typescript: { ignoreBuildErrors: true } };');
  write(
    folder,
    'app/layout.tsx',
    'export default function Layout({ children }) { return <html><body>{children}</body></html>; }',
  );
  for (const name of ['pricing', 'outside']) write(folder, `app/${name}/page.tsx`, PAGE);
  if (proxy) write(folder, 'proxy.ts', proxy);
  write(folder, 'app/api/health/route.ts', 'export const GET = () => new Response();');
  build(folder);
  return folder;
}

/** Two processes of one build can differ by a tenth for as long as they live. */
const SETS = 5;
/** Rounds are short and in turn, so that a slow spell of the machine falls on all alike. */
const ROUNDS = 20;
/** A process goes on getting faster for about 10,000 requests. */
const WARM_UP_ROUNDS = 10;
const rate = (url: string): Promise<number> => throughput(url, [''], 1000);

export async function benchPublicPage(start: (folder: string) => Promise<Site>): Promise<void> {
  progress('building the last commit with a public page, and a bare Next app with the same');
  const ours = buildStarter();
  const bare = buildBareApp();
  const empty = buildBareApp(EMPTY_PROXY);
  // Each subject has its own process. One that served two pages would be twice as warm as the others.
  const subjects = {
    bare: { site: await start(bare), path: '/pricing' },
    bareAgain: { site: await start(bare), path: '/pricing' },
    emptyProxy: { site: await start(empty), path: '/pricing' },
    inProxy: { site: await start(ours), path: '/pricing' },
    outsideProxy: { site: await start(ours), path: '/outside' },
  };
  type Subject = keyof typeof subjects;
  const figures: { name: string; of: Subject; against: Subject; target?: number }[] = [
    {
      name: 'A public page against a bare Next app with an empty proxy',
      of: 'inProxy',
      against: 'emptyProxy',
      target: 0.8,
    },
    {
      name: 'A public page outside the proxy against a bare Next app',
      of: 'outsideProxy',
      against: 'bare',
      target: 0.85,
    },
    { name: 'The bare app with an empty proxy against none', of: 'emptyProxy', against: 'bare' },
    { name: 'The bare app against itself', of: 'bareAgain', against: 'bare' },
  ];

  const rounds: Record<string, number>[] = [];
  for (let set = 1; set <= SETS; set++) {
    for (const { site } of Object.values(subjects)) await site.restart();
    for (let round = 0; round < ROUNDS; round++) {
      const rates: Record<string, number> = {};
      for (const [name, { site, path }] of Object.entries(subjects)) {
        rates[name] = await rate(site.url + path);
      }
      if (round >= WARM_UP_ROUNDS) rounds.push(rates);
    }
    progress(`set ${set} of ${SETS}`);
  }
  for (const { name, of, against, target } of figures) {
    const ratio = median(rounds.map((rates) => (rates[of] ?? NaN) / (rates[against] ?? NaN)));
    const goal = target ? { text: `${target} or more`, isMet: ratio >= target } : undefined;
    report(name, ratio.toFixed(2), goal);
  }
}
