import { SignJWT } from 'jose';
import type { AppleConfig } from './client';

/**
 * Apple's client secret is a JWT that we sign with the .p8. Made for each call, it can never expire
 * on a long-running server. The margins allow for a clock that differs from Apple's.
 */
export function createClientSecret(apple: AppleConfig, clientId: string): Promise<string> {
  return new SignJWT()
    .setProtectedHeader({ alg: 'ES256', kid: apple.keyId })
    .setIssuer(apple.teamId)
    .setSubject(clientId)
    .setAudience(apple.origin)
    .setIssuedAt('1 minute ago')
    .setExpirationTime('5 minutes')
    .sign(apple.privateKey);
}
