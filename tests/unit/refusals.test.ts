// Every way in which a response from Apple can be wrong ends without a session: in the starter, and in
// an app that has only lib/apple/.
import { afterEach, describe, expect, test } from 'vitest';
import { PERSONAL_DATA } from '../support/site';
import { site } from './in-process';
import { folderApp } from './folder-app';

afterEach(() => expect(site.server.output()).not.toMatch(PERSONAL_DATA));

const WEEK = 7 * 86_400;

const faults = [
  ['a wrong issuer', 'wrong iss', ({ claims }) => (claims.iss = 'https://account.apple.com')],
  ['a wrong audience', 'wrong aud', ({ claims }) => (claims.aud = 'com.other.web')],
  ["our own iOS app's audience", 'wrong aud', ({ claims }) => (claims.aud = 'com.example.ios')],
  ['an extra audience', 'extra aud', ({ claims }) => (claims.aud = [claims.aud, 'com.other.web'])],
  ['no sub', 'missing sub', ({ claims }) => delete claims.sub],
  ['an empty sub', 'malformed sub', ({ claims }) => (claims.sub = '')],
  ['no iat', 'missing iat', ({ claims }) => delete claims.iat],
  ['no exp', 'missing exp', ({ claims }) => delete claims.exp],
  ['a past exp', 'expired', ({ claims }) => (claims.exp = claims.iat - 120)],
  ['an iat a week ago', 'too old', ({ claims }) => (claims.iat -= WEEK)],
  ['an iat next week', 'wrong iat', ({ claims }) => (claims.iat += WEEK)],
  ['a wrong nonce', 'wrong nonce', ({ claims }) => (claims.nonce = 'other')],
  ['a wrong c_hash', 'wrong c_hash', ({ claims }) => (claims.c_hash = 'A'.repeat(22))],
  ['a bad signature', 'bad signature', (draft) => (draft.signingKey = 1)],
  ['alg none', 'wrong alg', ({ header }) => (header.alg = 'none')],
  ['alg HS256', 'wrong alg', ({ header }) => (header.alg = 'HS256')],
  ['an unknown kid', 'unknown kid', ({ header }) => (header.kid = 'other')],
  ['no kid', 'unknown kid', ({ header }) => delete header.kid],
];

const starter = {
  visitor: () => site.visitor(),
  reasons: () => site.failures().map((line) => line.reason),
  countStored: () => site.count('User'),
  countSignIns: async () => (await site.count('Session')) + (await site.count('AppleGrant')),
};

describe.for([
  ['the starter', starter],
  ['lib/apple/ alone', folderApp],
])('%s', ([, app]) => {
  async function expectRefused(visitor, fields, reason, code = 'invalid_response') {
    expect(await visitor.finish(fields)).toBe(`/?error=${code}`);
    expect(app.reasons()).toEqual([reason]);
    expect(await app.countSignIns()).toBe(0);
  }

  for (const [kind, label, ...own] of [
    [
      'browser',
      'id_token',
      ['no nonce', 'missing nonce', ({ claims }) => delete claims.nonce],
      ['no c_hash', 'missing c_hash', ({ claims }) => delete claims.c_hash],
    ],
    [
      'exchanged',
      'exchanged id_token',
      ['a wrong at_hash', 'wrong at_hash', ({ claims }) => (claims.at_hash = 'A'.repeat(22))],
    ],
  ]) {
    for (const [title, reason, tamper] of [...faults, ...own]) {
      test(`the ${kind} token is refused with ${title}`, async () => {
        site.apple.faults.tamper = (draft) => draft.kind === kind && tamper(draft);
        const visitor = app.visitor();
        await expectRefused(visitor, await visitor.authorize(site.person()), `${label}: ${reason}`);
        // Nothing is stored, and no code is spent, on the word of a bad first token.
        if (kind === 'browser') {
          expect([await app.countStored(), site.apple.calls['/auth/token']]).toEqual([
            0,
            undefined,
          ]);
        }
      });
    }
  }

  test('the exchanged token may lack the nonce if the first token had it', async () => {
    site.apple.faults.tamper = ({ kind, claims }) => kind === 'exchanged' && delete claims.nonce;
    expect(await app.visitor().signIn(site.person())).toBe('/account');
    expect(await app.countSignIns()).toBeGreaterThan(0);
  });

  test('the two tokens must agree on sub', async () => {
    site.apple.faults.tamper = ({ kind, claims }) => kind === 'exchanged' && (claims.sub = 'other');
    const visitor = app.visitor();
    await expectRefused(
      visitor,
      await visitor.authorize(site.person()),
      'the two tokens disagree on sub',
    );
  });

  for (const [title, edit, reason, code] of [
    [
      'a wrong state',
      (fields) => fields.set('state', 'other'),
      'no attempt matches the state',
      'expired',
    ],
    ['no state', (fields) => fields.delete('state'), 'missing state'],
    ['a repeated state', (fields) => fields.append('state', fields.get('state')), 'repeated state'],
    ['no code', (fields) => fields.delete('code'), 'missing code'],
    ['another code', (fields) => fields.set('code', 'other'), 'id_token: wrong c_hash'],
    ['no token', (fields) => fields.delete('id_token'), 'missing id_token'],
    ['a token that is no JWT', (fields) => fields.set('id_token', 'x.y.z'), 'id_token: malformed'],
  ]) {
    test(`a callback is refused with ${title}`, async () => {
      const visitor = app.visitor();
      const fields = await visitor.authorize(site.person());
      edit(fields);
      await expectRefused(visitor, fields, reason, code);
    });
  }

  test('in form_post mode, a response in the query signs nobody in', async () => {
    const visitor = app.visitor();
    await visitor.fetch(`/api/auth/apple/callback?${await visitor.authorize(site.person())}`);
    expect(await app.countStored()).toBe(0);
  });
});
