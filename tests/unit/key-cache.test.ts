import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { verifySignatureAndClaims } from '@/lib/apple/identity-token';
import { HOUR, SECOND } from '@/lib/settings/time';
import { createP8, register } from '../apple-simulator/developer-account';
import { signToken } from '../apple-simulator/jwt';
import { startSimulator } from '../apple-simulator/server';

let simulator;
let apple;
beforeEach(async () => {
  simulator = await startSimulator({ registration: register(createP8()) });
  apple = { origin: simulator.origin };
  vi.useFakeTimers({ toFake: ['Date'] });
});
afterEach(async () => {
  vi.useRealTimers();
  await simulator.stop();
});

const wait = (ms) => vi.setSystemTime(Date.now() + ms);
const fetches = () => simulator.calls['/auth/keys'];
const verify = () =>
  verifySignatureAndClaims(apple, signToken(simulator, 'browser', { aud: 'a', sub: 's' }), {
    label: 'id_token',
    audiences: ['a'],
  });

test('requests at once share one fetch, and the keys last an hour', async () => {
  await Promise.all([verify(), verify(), verify()]);
  wait(HOUR - SECOND);
  await verify();
  expect(fetches()).toBe(1);
  wait(2 * SECOND);
  await verify();
  expect(fetches()).toBe(2);
});

test('a key that Apple withdrew stops working at the next refresh', async () => {
  await verify();
  const [withdrawn] = simulator.signingKeys.splice(0, 1);
  wait(HOUR);
  await verify();
  simulator.signingKeys.unshift(withdrawn);
  simulator.faults.outages = { '/auth/keys': 500 };
  await expect(verify()).rejects.toThrow('apple_unavailable');
});

test('a failing endpoint is asked once in 30 s, or once a second with no keys at all', async () => {
  simulator.faults.outages = { '/auth/keys': 500 };
  for (let i = 0; i < 5; i++) await expect(verify()).rejects.toThrow('/auth/keys answered 500');
  expect(fetches()).toBe(1);

  simulator.faults.outages = {};
  wait(SECOND);
  await verify();
  simulator.faults.outages = { '/auth/keys': 500 };
  wait(HOUR);
  for (let i = 0; i < 6; i++) await verify().then(() => wait(10 * SECOND));
  expect(fetches()).toBe(4);
});
