'use server';

import type {
  AuthenticationResponseJSON,
  RegistrationResponseJSON,
  WebAuthnCredential,
} from '@simplewebauthn/server';
import * as z from 'zod';
import { finishAttempt, requireUser } from '@/lib/auth';
import * as passkeys from '@/lib/passkeys';

const stateField = z.string().regex(/^[\w.-]{1,500}$/);

export async function getRegistrationOptions(state: string) {
  return passkeys.createRegistrationOptions(stateField.parse(state), await requireUser());
}

export async function finishRegistration(state: string, response: RegistrationResponseJSON) {
  let verified: { subject: string; credential: WebAuthnCredential } | undefined;
  const result = await finishAttempt('passkey', state, async ({ purpose, userId }) => {
    // Anyone can create a passkey, so a new one must never count as a sign-in.
    if (purpose !== 'link' || !userId) return { error: 'invalid_response' };
    const credential = await passkeys.verifyRegistration(state, response);
    if (!credential) return { error: 'invalid_response' };
    verified = { subject: userId, credential };
    return { subject: userId };
  });
  // The link can still be refused after the verification, so the passkey is stored last.
  if (verified && !result.error) await passkeys.savePasskey(verified.subject, verified.credential);
  return result;
}

export async function getAuthenticationOptions(state: string) {
  return passkeys.createAuthenticationOptions(stateField.parse(state));
}

export async function finishAuthentication(state: string, response: AuthenticationResponseJSON) {
  return finishAttempt('passkey', state, async ({ purpose }) => {
    if (purpose === 'link') return { error: 'invalid_response' };
    const subject = await passkeys.verifyAuthentication(state, response);
    return subject ? { subject } : { error: 'invalid_response' };
  });
}
