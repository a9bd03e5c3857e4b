import { expect, test } from 'vitest';
import { begin, setRules, site } from './in-process';

test.for([
  { error: { message: 'The code is wrong.', code: 400 } },
  { error: { method: 'google', subject: 'stranger' } },
  { error: { message: 'The code is wrong.' }, subject: 'stranger' },
  { error: ['invalid_code'] },
  { error: true },
  { error: 401 },
  { error: 'invalid_code' },
])('verify returns %j, and nobody is signed in', async (result) => {
  setRules({ methods: [{ id: 'google', label: 'Google', path: '/method/google' }] });
  await (await begin(site.visitor(), 'google', 'sign-in')).finish({ subject: 'stranger' });
  const before = await site.dump();

  const visitor = site.visitor();
  const attempt = await begin(visitor, 'google', 'sign-in');
  expect(await attempt.finish(result)).toBe('/?error=invalid_response');
  expect(await visitor.user()).toBeNull();
  expect(await site.dump()).toBe(before);
});
