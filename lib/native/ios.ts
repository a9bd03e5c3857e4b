// Native Sign in with Apple. The app shows Apple's own sheet, and posts the result to us.
import { createHash } from 'node:crypto';
import * as z from 'zod';
import { requireRecentSignIn, type Session } from '@/lib/account/sessions';
import { appGoal } from '@/lib/account/sign-in';
import { cleanName, type Name } from '@/lib/apple/name';
import { type Authorization, completeSignIn } from '@/lib/auth/complete';
import { getConfig } from '@/lib/config';
import { Failure } from '@/lib/http/failure';
import { randomToken } from '@/lib/settings/secrets';

/** What an app gets from Apple's sheet, with the nonce that it made. */
export const iosCredential = z.looseObject({
  identityToken: z.string().min(1),
  authorizationCode: z.string().min(1),
  nonce: z.string().min(1),
  // A malformed name must not stop the sign-in.
  fullName: z.looseObject({}).catch({}),
  /** The ID of the user whom the app expects. */
  account: z.string().nullish(),
});

type IosCredential = z.infer<typeof iosCredential>;

/** Signs in, or with `account`, reauthenticates. Returns the new session's bearer token. */
export async function signInFromIos(credential: IosCredential): Promise<string> {
  const token = randomToken();
  const goal = appGoal({ token, device: 'iOS app', account: credential.account ?? undefined });
  await completeSignIn(toAuthorization(credential), goal);
  return token;
}

export async function linkFromIos(credential: IosCredential, session: Session): Promise<void> {
  if ((credential.account ?? session.user.id) !== session.user.id) {
    throw new Failure('account_changed', "account is not the bearer token's user");
  }
  requireRecentSignIn(session, 'link');
  const goal = { purpose: 'link', sessionTokenHash: session.tokenHash } as const;
  await completeSignIn(toAuthorization(credential), goal);
}

function toAuthorization(credential: IosCredential): Authorization {
  const { bundleIds } = getConfig().apple;
  if (bundleIds.length === 0) throw new Failure('invalid_request', 'APPLE_BUNDLE_IDS lists no app');

  const { nonce } = credential;
  const hashedNonce = sha256Hex(nonce);
  return {
    audiences: bundleIds,
    code: credential.authorizationCode,
    idToken: credential.identityToken,
    // The app gave Apple the hash, and gives us the original, which a stolen token does not reveal.
    expectedNonce: hashedNonce,
    nonceMistakes: new Map([
      [nonce, ': Apple got the value that was posted here, and should get its SHA-256'],
      [
        sha256Hex(hashedNonce),
        ': it was hashed twice, so the library must be hashing it by itself',
      ],
    ]),
    // Flutter and Capacitor put the parts of the name at the top level.
    name: readName(credential.fullName) ?? readName(credential),
  };
}

function readName(parts: Record<string, unknown>): Name | undefined {
  return cleanName({ ...parts, firstName: parts.givenName, lastName: parts.familyName });
}

function sha256Hex(text: string): string {
  return createHash('sha256').update(text).digest('hex');
}
