// The sentence with which allowSignIn refuses.
import { NextRequest } from 'next/server';
import { expect, test } from 'vitest';
// This comes first, because it stands in for modules that the others load.
import { call, setRules, site } from '@/tests/unit/in-process';
import { english } from '@/lib/auth/messages';
import { authProxy } from '@/lib/auth/proxy';

const SENTENCE = 'Ask <b>Sample Ltd</b> for an invitation.';
const shown = (visitor, code = 'not_allowed') => call(visitor, 'getErrorMessage', code);

test('it refuses, and reaches the page but no URL, log or other browser', async () => {
  setRules({ allowSignIn: () => SENTENCE });
  const visitor = site.visitor();
  expect(await visitor.signIn(site.person())).toBe('/?error=not_allowed');
  expect([await visitor.user(), await site.count('User')]).toEqual([null, 0]);
  expect(await shown(visitor)).toBe(SENTENCE);
  expect(await shown(visitor, 'expired')).toBe(english.error_expired);
  expect(await shown(site.visitor())).toBe(english.error_not_allowed);
  expect(site.server.output() + visitor.cookieHeader()).not.toContain('Sample');
});

test('a later refusal or sign-in does not show an earlier sentence', async () => {
  const visitor = site.visitor();
  for (const verdict of [false, true]) {
    setRules({ allowSignIn: () => SENTENCE });
    await visitor.signIn(site.person());
    setRules({ allowSignIn: () => verdict });
    await visitor.signIn(site.person());
    expect(await shown(visitor)).toBe(english.error_not_allowed);
  }
});

test('a cookie that we did not seal is not shown', async () => {
  const visitor = site.visitor();
  visitor.cookies.set('siwa.refusal', 'Call this number');
  expect(await shown(visitor)).toBe(english.error_not_allowed);
});

test('a long sentence is cut so that its cookie fits', async () => {
  setRules({ allowSignIn: () => '🍏'.repeat(5000) });
  const visitor = site.visitor();
  await visitor.signIn(site.person());
  expect(await shown(visitor)).toBe(`${'🍏'.repeat(299)}…`);
  expect(visitor.cookies.get('siwa.refusal').length).toBeLessThan(4000);
});

test('the proxy deletes the cookie with the page that shows it', async () => {
  async function cookiesSetBy(path) {
    const headers = { cookie: '__Host-siwa.refusal=sealed' };
    const response = await authProxy()(new NextRequest(site.url + path, { headers }));
    return response.headers.getSetCookie();
  }
  expect(await cookiesSetBy('/login?error=not_allowed')).toEqual([
    '__Host-siwa.refusal=; Secure; Path=/; Max-Age=0',
  ]);
  expect(await cookiesSetBy('/login')).toEqual([]);
});

test('an app gets it with the error', async () => {
  setRules({ allowSignIn: () => SENTENCE, methods: [{ id: 'google' }] });
  expect(await call(site.visitor(), 'signInAppWith', { method: 'google', subject: '1' })).toEqual({
    error: 'not_allowed',
    error_description: SENTENCE,
  });
});

test.for([[{ id: 'an invitation' }], [1], [[]]])(
  '%j refuses, and is reported as a mistake',
  async ([verdict]) => {
    setRules({ allowSignIn: () => verdict });
    expect(await site.visitor().signIn(site.person())).toBe('/?error=not_allowed');
    expect(site.failures()[0]).toMatchObject({
      level: 'error',
      reason: expect.stringMatching(/^your allowSignIn .* must return true, false or a sentence/),
    });
  },
);
