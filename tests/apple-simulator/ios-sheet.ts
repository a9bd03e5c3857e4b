import { createHash } from 'node:crypto';
import { type Choices, grant } from './authorize';
import { type Person, randomHex, type World } from './world';

/** The body that an iOS app posts to its server. */
export interface IosCredential {
  identityToken: string;
  authorizationCode: string;
  nonce: string;
  fullName?: { givenName: string; middleName: null; familyName: string };
}

/** The person presses Continue on Apple's native sheet, in the app with this bundle ID. */
export function signInOnIos(
  world: World,
  person: Person,
  bundleId: string,
  choices: Choices = {},
): IosCredential {
  const nonce = randomHex(16);
  const hashedNonce = createHash('sha256').update(nonce).digest('hex');
  const request = { clientId: bundleId, nonce: hashedNonce, scopes: ['name', 'email'] };
  const { code, idToken, user } = grant(world, person, request, choices);
  const name = user?.name;
  const fullName = name && {
    givenName: name.firstName,
    middleName: null,
    familyName: name.lastName,
  };
  return { identityToken: idToken, authorizationCode: code, nonce, fullName };
}
