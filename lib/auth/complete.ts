import { saveGrant } from '@/lib/account/grants';
import { saveUser } from '@/lib/account/user';
import { type Identity, verifyIdentityToken } from '@/lib/apple/identity-token';
import type { Name } from '@/lib/apple/name';
import { exchangeCode } from '@/lib/apple/token-endpoint';
import { getConfig } from '@/lib/config';
import { db, type Transaction } from '@/lib/db';
import { Failure } from '@/lib/failure';
import { log } from '@/lib/log';

export interface SignedIn {
  userId: string;
  grantId: string;
}

interface Authorization {
  /** The client IDs that the token may be for. With no token, the code is for the Services ID. */
  audiences: string[];
  code: string;
  /** Absent with `response_type=code`. */
  idToken: string | undefined;
  expectedNonce: string;
  redirectUri?: string;
  /** The name to save, asked for as soon as a token has proved who this is. */
  findName(sub: string): Promise<Name | undefined>;
  /** Stores what the sign-in buys, in the same transaction as the user and the grant. */
  store(tx: Transaction, signedIn: SignedIn): Promise<void>;
}

/** Step 3: the path that every sign-in takes, in any response mode and from any app. */
export async function completeSignIn(authorization: Authorization): Promise<void> {
  const { apple } = getConfig();
  const { audiences, code, idToken, expectedNonce, redirectUri } = authorization;

  let first: Identity | undefined;
  if (idToken !== undefined) {
    first = await verifyIdentityToken(apple, idToken, {
      label: 'id_token',
      audiences,
      expectedNonce,
      code,
    });
    // The name is saved before anything else can fail.
    const name = await authorization.findName(first.sub);
    if (name) await saveUser(db(), first, name);
  }

  const clientId = first?.clientId ?? apple.clientId;
  const tokens = await exchangeCode(apple, { clientId, code, redirectUri });
  const identity = await verifyIdentityToken(apple, tokens.id_token, {
    label: 'exchanged id_token',
    audiences: [clientId],
    expectedNonce,
    code,
    accessToken: tokens.access_token,
  });
  if (first && first.sub !== identity.sub) {
    throw new Failure('invalid_response', 'the two tokens disagree on sub');
  }
  identity.email ??= first?.email;
  const name = first ? undefined : await authorization.findName(identity.sub);

  const userId = await db().$transaction(async (tx) => {
    const userId = await saveUser(tx, identity, name);
    const grantId = await saveGrant(tx, { userId, identity, refreshToken: tokens.refresh_token });
    await authorization.store(tx, { userId, grantId });
    return userId;
  });
  log('info', 'signed_in', { userId, clientId });
}
