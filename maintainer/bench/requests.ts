import type { Site } from '@/tests/support/site';
import { cpuMsOf, median, progress, report, signInMany, throughput } from './measure';

const ROUNDS = 5;

export async function benchSignInCpu(site: Site): Promise<void> {
  const health = (): Promise<number> => throughput(`${site.url}/api/health`, [''], 3000);
  progress('warming up');
  await signInMany(site, 2000);
  await health();

  const ratios: number[] = [];
  site.apple.calls = {};
  for (let round = 1; round <= ROUNDS; round++) {
    const empty = (await cpuMsOf(site, health)) / 3000;
    const signIn = (await cpuMsOf(site, () => signInMany(site, 500))) / 500;
    ratios.push(signIn / empty);
    progress(`round ${round} of ${ROUNDS}: ${signIn.toFixed(2)} ms against ${empty.toFixed(2)} ms`);
  }
  const ratio = median(ratios);
  report('Server CPU for a first sign-in against /api/health', ratio.toFixed(1), {
    text: '9.5 or less',
    isMet: ratio <= 9.5,
  });
  const calls =
    Object.values(site.apple.calls).reduce((sum, count) => sum + count) / (ROUNDS * 500);
  report('Calls to Apple a sign-in', calls.toFixed(2), { text: '1', isMet: calls === 1 });
}

export async function benchMemory(site: Site): Promise<void> {
  const megabytes = (bytes: number): number => Math.round(bytes / 1e6);
  const heaps: number[] = [];
  let peak = 0;
  for (let done = 1000; done <= 10_000; done += 1000) {
    // Each cookie is used once, which fills the cache of unsealed ones.
    await throughput(`${site.url}/api/auth/session`, await signInMany(site, 1000), 1000);
    const { rss } = await site.server.probe();
    peak = Math.max(peak, megabytes(rss));
    progress(`${done} sign-ins: ${megabytes(rss)} MB resident`);
    // Only at the two ends, as a forced collection would flatter the resident size.
    if (done === 1000 || done === 10_000) {
      heaps.push((await site.server.probe({ collectGarbage: true })).heapUsed);
    }
  }
  progress(`live heap: ${heaps.map(megabytes).join(' MB, then ')} MB`);
  const growth = (heaps.at(-1) ?? NaN) / (heaps[0] ?? NaN);
  report('Live heap after 10,000 sign-ins against 1,000', growth.toFixed(2), {
    text: 'no steady growth, taken as 1.1',
    isMet: growth <= 1.1,
  });
  report('Most resident memory', `${peak} MB`, { text: 'under 450 MB', isMet: peak < 450 });
}
