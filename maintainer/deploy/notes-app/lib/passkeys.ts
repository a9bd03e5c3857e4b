// The server's side of WebAuthn. All of a user's passkeys share one subject, which is the user's ID.
import * as webauthn from '@simplewebauthn/server';
import * as z from 'zod';
import { absoluteUrl, type User } from '@/lib/auth';
import { db } from '@/lib/db';

const CHALLENGE_LIFETIME = 5 * 60_000;

/** A passkey belongs to one host name. It stops working if you move to another. */
function relyingParty(): { id: string; origin: string } {
  const { hostname, origin } = new URL(absoluteUrl('/'));
  return { id: hostname, origin };
}

async function saveChallenge(challenge: string, state: string): Promise<void> {
  const expiresAt = new Date(Date.now() + CHALLENGE_LIFETIME);
  await db().passkeyChallenge.deleteMany({ where: { expiresAt: { lt: new Date() } } });
  await db().passkeyChallenge.create({ data: { challenge, state, expiresAt } });
}

/** Expires the attempt's challenges, so that nobody can replay a response. Returns a test for them. */
async function takeChallenges(state: string): Promise<(challenge: string) => boolean> {
  const rows = await db().passkeyChallenge.updateManyAndReturn({
    where: { state, expiresAt: { gt: new Date() } },
    data: { expiresAt: new Date(0) },
  });
  return (challenge) => rows.some((row) => row.challenge === challenge);
}

export async function createRegistrationOptions(
  state: string,
  user: User,
): Promise<webauthn.PublicKeyCredentialCreationOptionsJSON> {
  const existing = await db().passkey.findMany({ where: { subject: user.id } });
  const options = await webauthn.generateRegistrationOptions({
    rpName: 'Notes',
    rpID: relyingParty().id,
    userID: new TextEncoder().encode(user.id),
    userName: user.email ?? user.name ?? 'Your account',
    excludeCredentials: existing.map(({ id }) => ({ id })),
    authenticatorSelection: { residentKey: 'required', userVerification: 'required' },
  });
  await saveChallenge(options.challenge, state);
  return options;
}

/** Returns the new passkey, or null if the response is not valid. It does not store the passkey. */
export async function verifyRegistration(
  state: string,
  response: webauthn.RegistrationResponseJSON,
): Promise<webauthn.WebAuthnCredential | null> {
  const { id, origin } = relyingParty();
  const expectedChallenge = await takeChallenges(state);
  // The library throws for most invalid responses.
  const result = await webauthn
    .verifyRegistrationResponse({
      response,
      expectedChallenge,
      expectedOrigin: origin,
      expectedRPID: id,
    })
    .catch(() => null);
  if (!result?.verified) return null;

  const { credential } = result.registrationInfo;
  const isTaken = (await db().passkey.count({ where: { id: credential.id } })) > 0;
  return isTaken ? null : credential;
}

export async function savePasskey(
  subject: string,
  { id, publicKey, counter }: webauthn.WebAuthnCredential,
): Promise<void> {
  await db().passkey.create({ data: { id, publicKey, counter, method: 'passkey', subject } });
}

export async function createAuthenticationOptions(
  state: string,
): Promise<webauthn.PublicKeyCredentialRequestOptionsJSON> {
  const options = await webauthn.generateAuthenticationOptions({
    rpID: relyingParty().id,
    userVerification: 'required',
  });
  await saveChallenge(options.challenge, state);
  return options;
}

/** Returns the passkey's subject, or null if the passkey is unknown or the response is not valid. */
export async function verifyAuthentication(
  state: string,
  response: webauthn.AuthenticationResponseJSON,
): Promise<string | null> {
  const { id, origin } = relyingParty();
  const expectedChallenge = await takeChallenges(state);
  const credentialId = z.object({ id: z.base64url() }).safeParse(response).data?.id;
  const passkey = credentialId && (await db().passkey.findUnique({ where: { id: credentialId } }));
  if (!passkey) return null;

  const result = await webauthn
    .verifyAuthenticationResponse({
      response,
      expectedChallenge,
      expectedOrigin: origin,
      expectedRPID: id,
      credential: { ...passkey, counter: Number(passkey.counter) },
    })
    .catch(() => null);
  if (!result?.verified) return null;

  const counter = result.authenticationInfo.newCounter;
  await db().passkey.updateMany({ where: { id: passkey.id }, data: { counter } });
  return passkey.subject;
}
