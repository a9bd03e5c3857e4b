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
  const [ours, bare, empty] = [buildStarter(), buildBareApp(), buildBareApp(EMPTY_PROXY)];
  const base = await start(bare);
  // Each figure has its own process. One that served two pages would be twice as warm as the base.
  const figures = [
    { name: 'A public page against a bare Next app', site: await start(ours), target: 0.5 },
    { name: 'The same, out of the proxy', site: await start(ours), path: '/outside', target: 0.9 },
    { name: 'The bare app with an empty proxy', site: await start(empty) },
    { name: 'The bare app against itself', site: await start(bare) },
  ].map((figure) => ({ ...figure, ratios: [] as number[] }));

  for (let set = 1; set <= SETS; set++) {
    for (const site of [base, ...figures.map(({ site }) => site)]) await site.restart();
    for (let round = 0; round < ROUNDS; round++) {
      const baseRate = await rate(`${base.url}/pricing`);
      for (const { site, path = '/pricing', ratios } of figures) {
        const ratio = (await rate(site.url + path)) / baseRate;
        if (round >= WARM_UP_ROUNDS) ratios.push(ratio);
      }
    }
    const latest = figures.map(({ ratios }) => median(ratios.slice(WARM_UP_ROUNDS - ROUNDS)));
    progress(`set ${set}: ${latest.map((ratio) => ratio.toFixed(2)).join(', ')}`);
  }
  for (const { name, ratios, target } of figures) {
    const ratio = median(ratios);
    const goal = target ? { text: `${target} or more`, isMet: ratio >= target } : undefined;
    report(name, ratio.toFixed(2), goal);
  }
}
