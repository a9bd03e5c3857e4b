import { createPublicKey, generateKeyPairSync } from 'node:crypto';
import type { Simulator } from './server';
import type { Registration } from './world';

/** A .p8 like the one that Apple's portal gives. */
export function createP8(): string {
  const { privateKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
  return privateKey.export({ type: 'pkcs8', format: 'pem' }).toString();
}

export function register(p8: string, appUrl?: string): Registration {
  const registration: Registration = {
    teamId: 'SIMTEAM001',
    keyId: 'SIMKEY0001',
    publicKey: createPublicKey(p8),
    servicesId: 'com.example.web',
    bundleIds: ['com.example.ios'],
    returnUrls: [],
  };
  if (appUrl) registerSite(registration, appUrl);
  return registration;
}

export function registerSite(registration: Registration, appUrl: string): void {
  registration.returnUrls.push(`${appUrl}/api/auth/apple/callback`);
  registration.notificationUrl = `${appUrl}/api/auth/apple/notifications`;
}

/** The environment variables that point the app at this simulator. */
export function simulatorSettings(
  { origin, registration }: Simulator,
  p8: string,
): Record<string, string> {
  return {
    APPLE_SIMULATOR_URL: origin,
    APPLE_CLIENT_ID: registration.servicesId,
    APPLE_TEAM_ID: registration.teamId,
    APPLE_KEY_ID: registration.keyId,
    APPLE_BUNDLE_IDS: registration.bundleIds.join(','),
    APPLE_PRIVATE_KEY: p8,
  };
}
