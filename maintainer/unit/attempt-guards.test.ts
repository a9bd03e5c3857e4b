// What a method asks before it does something costly, such as sending a code.
import { expect, onTestFinished, test, vi } from 'vitest';
import { begin, call, setRules, site } from '@/tests/unit/in-process';

test('an attempt has a purpose only in its own browser, for its own method, for 15 minutes', async () => {
  setRules({ methods: ['email', 'other'].map((id) => ({ id, label: id, path: `/method/${id}` })) });
  const visitor = site.visitor();
  const { location } = await begin(visitor, 'email', 'sign-in');
  const state = new URL(location).searchParams.get('state');
  const ask = (who, ...args) => call(who, 'getAttemptPurpose', ...args);

  expect(await ask(visitor, 'email', state)).toBe('sign-in');
  expect(await ask(site.visitor(), 'email', state)).toBeNull();
  expect(await ask(visitor, 'other', state)).toBeNull();
  expect(await ask(visitor, 'email', [state])).toBeNull();
  vi.setSystemTime(Date.now() + 15 * 60_000 + 1000);
  onTestFinished(() => vi.useRealTimers());
  expect(await ask(visitor, 'email', state)).toBeNull();
});

test.for([
  ['192.0.2.1, 192.0.2.7', '192.0.2.7'],
  ['2001:DB8:0:1:a:b:c:d', '2001:db8:0:1::/64'],
  ['2001:db8::1:2:3:4:5', '2001:db8:0:1::/64'],
  ['::1', '0:0:0:0::/64'],
  ['nonsense', '0.0.0.0'],
])('the client address of %s is %s', async ([forwardedFor, expected]) => {
  const visitor = site.visitor({ 'x-forwarded-for': forwardedFor });
  expect(await call(visitor, 'getClientAddress')).toBe(expected);
});
