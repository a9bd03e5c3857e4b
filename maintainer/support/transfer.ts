import { createPublicKey } from 'node:crypto';
import type { Settings } from '@/scripts/lib/processes';
import { createP8 } from '@/tests/apple-simulator/developer-account';
import { acceptTransfer } from '@/tests/apple-simulator/transfer';
import type { Site } from '@/tests/support/site';

export const NEW_TEAM = 'NEWTEAM002';

const keyId = 'NEWKEY0002';
const p8 = createP8();

export const newTeamSettings = {
  APPLE_TEAM_ID: NEW_TEAM,
  APPLE_KEY_ID: keyId,
  APPLE_PRIVATE_KEY: p8,
};

/** Apple moves the app. Returns the new team's settings. */
export function moveToNewTeam(site: Site, options?: { tokensSurvive: boolean }): Settings {
  acceptTransfer(site.apple, { teamId: NEW_TEAM, keyId, publicKey: createPublicKey(p8) }, options);
  return newTeamSettings;
}

/** Rows of people who use the app, far faster than signing each in. */
export async function addUsers(site: Site, count: number): Promise<void> {
  const consent = { scopes: ['email'], hidesEmail: true, forwards: true };
  const subs = Array.from({ length: count }, () => site.person({ consent }).sub);
  await site.sql(
    'INSERT INTO "User" (id, "appleSub", "signedInAt") SELECT gen_random_uuid(), unnest($1::text[]), now()',
    [subs],
  );
}
