import { readFileSync } from 'node:fs';
import { act } from '@/tests/apple-simulator/account-settings';
import { expect, test } from './fixtures';

// The body of canReceiveMail(), which has no types in it.
const [, body] = /function canReceiveMail.*\n([^]*?)\n\}/.exec(
  readFileSync('docs/apple-portal.md', 'utf8'),
);
const canReceiveMail = new Function('user', body);

async function wouldSend(site) {
  const [user] = await site.sql('SELECT * FROM "User"');
  return canReceiveMail(user);
}

for (const [address, hideEmail, steps] of [
  ['hidden', true, { 'forwarding-off': false, 'forwarding-on': true, 'stop-using': false }],
  ['real', false, { 'stop-using': true }],
]) {
  test(`the manual's check sends to a ${address} address while it works`, async ({ site }) => {
    const person = site.person();
    await site.visitor().signIn(person, { hideEmail });
    expect(await wouldSend(site)).toBe(true);
    for (const [action, isSent] of Object.entries(steps)) {
      await act(site.apple, person, action);
      expect(await wouldSend(site), action).toBe(isSent);
    }
  });
}
