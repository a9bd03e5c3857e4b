import { createHash } from 'node:crypto';
import { z } from 'zod';
import { createSession } from '@/lib/account/sessions';
import { cleanName } from '@/lib/apple/name';
import { completeSignIn } from '@/lib/auth/complete';
import { getConfig } from '@/lib/config';
import { Failure } from '@/lib/failure';
import { randomToken } from '@/lib/secrets';

/** What an app gets from Apple's own sign-in sheet, and the nonce that it made. */
export const iosCredential = z.object({
  identityToken: z.string().min(1),
  authorizationCode: z.string().min(1),
  nonce: z.string().min(1),
  // A malformed name must not stop the sign-in.
  fullName: z.looseObject({}).catch({}),
});

/** Returns a session's bearer token. */
export async function signInFromIos(credential: z.infer<typeof iosCredential>): Promise<string> {
  const { bundleIds } = getConfig().apple;
  if (bundleIds.length === 0) throw new Failure('invalid_request', 'APPLE_BUNDLE_IDS lists no app');

  const { givenName, middleName, familyName } = credential.fullName;
  const token = randomToken();
  await completeSignIn({
    audiences: bundleIds,
    code: credential.authorizationCode,
    idToken: credential.identityToken,
    // The app gave Apple the hash and gives us the original, which a stolen token does not reveal.
    expectedNonce: createHash('sha256').update(credential.nonce).digest('hex'),
    findName: async () => cleanName({ firstName: givenName, middleName, lastName: familyName }),
    store: (tx, { userId }) => createSession(tx, { token, userId, device: 'iOS app' }),
  });
  return token;
}
