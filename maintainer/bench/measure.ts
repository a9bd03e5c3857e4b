import autocannon from 'autocannon';
import type { Site } from '@/tests/support/site';
import type { Visitor } from '@/tests/support/visitor';

export const CONNECTIONS = 16;

export function median(values: number[]): number {
  return values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)] ?? NaN;
}

export async function timeMs(run: () => Promise<unknown>): Promise<number> {
  const start = performance.now();
  await run();
  return performance.now() - start;
}

/** Requests a second over `amount` requests, each with the next cookie. Any status but 2xx is an error. */
export async function throughput(url: string, cookies: string[], amount: number): Promise<number> {
  let next = 0;
  let finishedAt = 0;
  const startedAt = performance.now();
  const result = await autocannon({
    url,
    connections: CONNECTIONS,
    amount,
    requests: [
      {
        setupRequest: (request) => ({
          ...request,
          headers: { cookie: cookies[next++ % cookies.length] },
        }),
        // autocannon itself notices the end only at its next whole second.
        onResponse: () => (finishedAt = performance.now()),
      },
    ],
  });
  if (result['2xx'] !== amount) {
    throw new Error(`${url}: only ${result['2xx']} of ${amount} requests succeeded.`);
  }
  return amount / ((finishedAt - startedAt) / 1000);
}

const BROWSER =
  'Mozilla/5.0 (Macintosh; Intel Mac OS X 10_15_7) AppleWebKit/605.1.15 (KHTML, like Gecko) Version/18.0 Safari/605.1.15';

/** A first sign-in, with a name, by a new person in a new browser: the costliest kind. */
export async function firstSignIn(site: Site): Promise<Visitor> {
  const [visitor, person] = [site.visitor({ 'user-agent': BROWSER }), site.person()];
  const outcome = await visitor.signIn(person);
  if (outcome !== '/account') throw new Error(`A sign-in ended at ${outcome}`);
  return visitor;
}

/** Returns each person's Cookie header. */
export async function signInMany(site: Site, count: number): Promise<string[]> {
  const cookies: string[] = [];
  let started = 0;
  async function work(): Promise<void> {
    while (started++ < count) cookies.push((await firstSignIn(site)).cookieHeader());
  }
  await Promise.all(Array.from({ length: CONNECTIONS }, work));
  return cookies;
}

export async function cpuMsOf(site: Site, run: () => Promise<unknown>): Promise<number> {
  const before = await site.server.probe();
  await run();
  return (await site.server.probe()).cpuMs - before.cpuMs;
}

export function progress(text: string): void {
  console.log(`  … ${text}`);
}

export function report(
  figure: string,
  value: string,
  target?: { text: string; isMet: boolean },
): void {
  console.log(
    `${figure}: ${value}${target ? `  [${target.isMet ? 'meets' : 'MISSES'} ${target.text}]` : ''}`,
  );
}
