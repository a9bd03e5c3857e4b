// The end of a sign-in with Apple: from Apple's code and ID token to a stored user and session. Every
// response mode, every purpose and every app takes this path.
import { type Approval, checkAllowSignIn } from '@/lib/account/allow-sign-in';
import { saveAppleNameForLink } from '@/lib/account/methods';
import { approve, commit, type Goal } from '@/lib/account/sign-in';
import { saveAppleName } from '@/lib/account/sign-up';
import { followTransfer } from '@/lib/account/transfer';
import { type Identity, verifyIdentityToken } from '@/lib/apple/identity-token';
import type { Name } from '@/lib/apple/name';
import { exchangeCode } from '@/lib/apple/token-endpoint';
import { getConfig } from '@/lib/config';
import { Failure, toFailure } from '@/lib/http/failure';
import { reportFailure } from '@/lib/http/report';
import { findParkedName, parkName } from './parked-name';

/** What Apple gave the browser or the app, and what we expect of it. Nothing is verified yet. */
export interface Authorization {
  /** The client IDs that the ID token may be addressed to. */
  audiences: string[];
  code: string;
  /** Absent with `response_type=code`. */
  idToken: string | undefined;
  /** Present only at the person's first consent. */
  name: Name | undefined;
  expectedNonce: string;
  /** Wrong nonces that a known mistake produces, each with a hint for the log. */
  nonceMistakes?: Map<string, string>;
  /** Absent for a native iOS sign-in. */
  redirectUri?: string;
}

export interface CompletedSignIn {
  sub: string;
  isSignUp: boolean;
}

export async function completeSignIn(
  authorization: Authorization,
  goal: Goal,
): Promise<CompletedSignIn> {
  const { name } = authorization;

  // 1. Verify the ID token that came through the browser or the app.
  const firstIdentity = await verifyFirstToken(authorization);

  // 2. Check that this person may go on, and store their name before anything else can fail.
  let approval = firstIdentity && (await approveAndSaveName(goal, firstIdentity, name));

  // 3. Exchange the code at Apple's token endpoint, and verify the ID token that comes back.
  const { identity, refreshToken } = await exchangeAndVerify(authorization, firstIdentity);

  // With `response_type=code` there was no first token, so step 2 can only happen now.
  if (!approval) {
    if (name) await parkName(identity.sub, name);
    approval = await approveAndSaveName(goal, identity, name);
  }

  // 4. In one transaction: upsert the user, run onSignUp, and store the refresh token and the session.
  const { isSignUp } = await commit(goal, { identity, approval, refreshToken });
  return { sub: identity.sub, isSignUp };
}

async function verifyFirstToken(authorization: Authorization): Promise<Identity | undefined> {
  const { idToken, audiences, expectedNonce, nonceMistakes, code } = authorization;
  if (idToken === undefined) return undefined;
  return verifyIdentityToken(getConfig().apple, idToken, {
    label: 'id_token',
    audiences,
    expectedNonce,
    nonceMistakes,
    code,
  });
}

async function approveAndSaveName(
  goal: Goal,
  identity: Identity,
  sentName: Name | undefined,
): Promise<Approval> {
  const approval = await approve(goal, identity).catch(async (error: unknown) => {
    const isOtherPerson = toFailure(error).code === 'wrong_account';
    if (isOtherPerson && sentName) await saveNameOfOtherPerson(identity, sentName);
    throw error;
  });
  await followTransfer(identity);

  const name = sentName ?? (await findParkedName(identity.sub));
  if (!name) return approval;
  if (goal.purpose === 'link') await saveAppleNameForLink(goal.sessionTokenHash, identity, name);
  else await saveAppleName(identity, name);
  return approval;
}

/**
 * A reauthentication was answered with another Apple Account, and Apple will not send its name again.
 * So the name is stored as after any failed sign-in, provided that `allowSignIn` would let its owner in.
 */
async function saveNameOfOtherPerson(identity: Identity, name: Name): Promise<void> {
  try {
    await checkAllowSignIn(identity, null);
    await saveAppleName(identity, name);
  } catch (error) {
    reportFailure('name_not_saved', error);
  }
}

async function exchangeAndVerify(
  { code, redirectUri, expectedNonce }: Authorization,
  firstIdentity: Identity | undefined,
): Promise<{ identity: Identity; refreshToken: string }> {
  const { apple } = getConfig();
  const clientId = firstIdentity?.clientId ?? apple.clientId;
  const tokens = await exchangeCode(apple, { clientId, code, redirectUri });

  const identity = await verifyIdentityToken(apple, tokens.id_token, {
    label: 'exchanged id_token',
    audiences: [clientId],
    expectedNonce,
    // A first token has already tied the code to the nonce, and Apple may leave it out of this one.
    isNonceOptional: firstIdentity !== undefined,
    code,
    accessToken: tokens.access_token,
  });
  if (firstIdentity && firstIdentity.sub !== identity.sub) {
    throw new Failure('invalid_response', 'the two tokens disagree on sub');
  }
  identity.email ??= firstIdentity?.email;
  return { identity, refreshToken: tokens.refresh_token };
}
