// Native Sign in with Apple. An iOS app shows Apple's own sheet, and posts the result to the server.
import { createHash } from 'node:crypto';
import * as z from 'zod';
import { Failure } from './failure';
import { cleanName, type Name } from './name';
import type { Authorization } from './sign-in';

/** What an app gets from Apple's sheet, with the nonce that it made. */
export const iosCredentialSchema = z.looseObject({
  identityToken: z.string().min(1),
  authorizationCode: z.string().min(1),
  nonce: z.string().min(1),
  // A malformed name must not stop the sign-in.
  fullName: z.looseObject({}).catch({}),
});

/** `setting` is the name under which the developer lists the bundle IDs, for the error. */
export function authorizationFromIos(
  credential: z.infer<typeof iosCredentialSchema>,
  bundleIds: string[],
  setting: string,
): Authorization {
  if (bundleIds.length === 0) throw new Failure('invalid_request', `${setting} lists no app`);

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
