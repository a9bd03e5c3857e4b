// The other tests mean something only if the simulator refuses what Apple refuses.
import { createPrivateKey } from 'node:crypto';
import { SignJWT } from 'jose';
import { afterAll, beforeEach, expect, test } from 'vitest';
import { answer } from '@/tests/apple-simulator/authorize';
import { createP8, register } from '@/tests/apple-simulator/developer-account';
import { startSimulator } from '@/tests/apple-simulator/server';
import { addPerson } from '@/tests/apple-simulator/world';

const p8 = createP8();
const apple = await startSimulator({ registration: register(p8, 'http://localhost:3000') });
const [redirect_uri] = apple.registration.returnUrls;
const client_id = 'com.example.web';
const request = {
  client_id,
  redirect_uri,
  response_type: 'code id_token',
  response_mode: 'form_post',
  scope: 'name email',
};
const newPerson = () => addPerson(apple, { firstName: 'A', lastName: 'B', email: 'a@example.com' });
const approve = (person = newPerson(), changes = {}) =>
  answer(apple, new URLSearchParams({ ...request, ...changes }), person);

beforeEach(() => void (apple.faults = {}));
afterAll(() => apple.stop());

async function post(path, form, { kid = 'SIMKEY0001', key = p8, ...claims } = {}) {
  const iat = Math.floor(Date.now() / 1000);
  const client_secret = await new SignJWT({
    iss: 'SIMTEAM001',
    sub: client_id,
    aud: apple.origin,
    iat,
    exp: iat + 900,
    ...claims,
  })
    .setProtectedHeader({ alg: 'ES256', kid })
    .sign(createPrivateKey(key));
  const response = await fetch(apple.origin + path, {
    method: 'POST',
    body: new URLSearchParams({ client_id, client_secret, ...form }),
  });
  return { status: response.status, ...JSON.parse((await response.text()) || '{}') };
}

const exchange = (code, form, secret) =>
  post('/auth/token', { grant_type: 'authorization_code', code, redirect_uri, ...form }, secret);

test.each([
  [{ client_id: 'com.example.ios' }, 'invalid_client'],
  [{ redirect_uri: `${redirect_uri}/` }, 'not registered'],
  [{ response_type: 'id_token' }, 'response_type must be'],
  [{ response_mode: 'web_message' }, 'unknown response_mode'],
  [{ response_mode: 'fragment' }, 'a scope needs form_post'],
  [{ response_mode: 'query', scope: '' }, 'id_token needs fragment or form_post'],
  [{ scope: 'name+email' }, 'unknown scope'],
])('authorize refuses %o', async (changes, message) => {
  const query = Object.entries({ ...request, ...changes })
    .map((pair) => pair.join('='))
    .join('&');
  const response = await fetch(`${apple.origin}/auth/authorize?${query}`);
  expect([response.status, await response.text()]).toEqual([400, expect.stringContaining(message)]);
});

test.each([
  ['team', { iss: 'OTHER' }],
  ['key ID', { kid: 'OTHER' }],
  ['subject', { sub: 'com.example.ios' }],
  ['audience', { aud: 'https://appleid.apple.com' }],
  ['key', { key: createP8() }],
  ['past expiry', { exp: 1 }],
  ['distant expiry', { exp: Math.floor(Date.now() / 1000) + 15_778_000 }],
])('a client secret with a wrong %s is invalid_client', async (_part, secret) => {
  expect(await exchange(approve().get('code'), {}, secret)).toEqual({
    status: 400,
    error: 'invalid_client',
  });
});

test('a code works once, for five minutes, for its own client and return URL', async () => {
  const [code, late] = [approve().get('code'), approve().get('code')];
  const refused = { status: 400, error: 'invalid_grant' };
  expect(await exchange(code, { redirect_uri: 'https://example.com/' })).toMatchObject(refused);
  expect(
    await exchange(code, { client_id: 'com.example.ios' }, { sub: 'com.example.ios' }),
  ).toMatchObject(refused);
  expect(await exchange(code)).toMatchObject({ status: 200 });
  expect(await exchange(code)).toMatchObject(refused);
  apple.faults.clockOffsetSeconds = 302;
  expect(await exchange(late)).toMatchObject(refused);
});

test('user comes at first consent only, cut to the scopes, and again after revocation', async () => {
  const person = newPerson();
  const first = approve(person, { scope: 'name' });
  expect(first.get('user')).toBe('{"name":{"firstName":"A","lastName":"B"}}');
  expect(approve(person).has('user')).toBe(false);

  const revocation = {
    token: (await exchange(first.get('code'))).refresh_token,
    token_type_hint: 'refresh_token',
  };
  await post(
    '/auth/revoke',
    { ...revocation, client_id: 'com.example.ios' },
    { sub: 'com.example.ios' },
  );
  expect(approve(person).has('user')).toBe(false);
  expect(await post('/auth/revoke', revocation)).toEqual({ status: 200 });
  expect(approve(person).has('user')).toBe(true);
});
