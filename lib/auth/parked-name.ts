// Apple sends the name only once. If that sign-in fails, perhaps because the database is down, the name
// is "parked" in a sealed cookie, under Apple's `sub`, until the same person signs in.
import * as z from 'zod';
import type { AuthorizationResponse } from '@/lib/apple/authorization-response';
import { readUnverifiedSub, verifySignatureAndClaims } from '@/lib/apple/identity-token';
import type { Name } from '@/lib/apple/name';
import { getConfig } from '@/lib/config';
import { DAY } from '@/lib/settings/time';
import { cookieGroup } from './cookie-group';

const namePart = z.string().nullable();

const parkedNames = cookieGroup({
  purpose: 'parked-name',
  schema: z.object({
    sub: z.string(),
    name: z.object({ firstName: namePart, middleName: namePart, lastName: namePart }),
  }),
  keyOf: ({ sub }) => sub,
  lifetime: 30 * DAY,
  maxCount: 3,
  maxBytes: 2000,
});

export function parkName(sub: string, name: Name): Promise<void> {
  return parkedNames.add({ sub, name });
}

/**
 * For a response whose state matched an attempt. Its token need not be verified, which may be what
 * failed: only a verified token with the same `sub` can collect the name.
 */
export async function parkNameOfAttempt({ name, idToken }: AuthorizationResponse): Promise<void> {
  const sub = idToken && readUnverifiedSub(idToken);
  if (sub && name) await parkName(sub, name);
}

/** For a response that matched no attempt. Any site could have posted it, so it needs Apple's signature. */
export async function parkNameIfSigned({ name, idToken }: AuthorizationResponse): Promise<void> {
  if (!name || !idToken) return;
  const { apple } = getConfig();
  const expected = { label: 'id_token' as const, audiences: [apple.clientId] };
  const verified = await verifySignatureAndClaims(apple, idToken, expected).catch(() => undefined);
  if (verified) await parkName(verified.claims.sub, name);
}

/** `sub` must come from a verified token. */
export async function findParkedName(sub: string): Promise<Name | undefined> {
  return (await parkedNames.find(sub))?.name;
}

export function dropParkedName(sub: string): Promise<void> {
  return parkedNames.remove(sub);
}
