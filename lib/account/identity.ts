// An identity is a person as one sign-in method knows them. It belongs to at most one user.
import type { Identity as AppleIdentity } from '@/lib/apple/identity-token';
import type { Name } from '@/lib/apple/name';
import { authDb, type Transaction } from '@/lib/db';
import type { User as UserRow } from '@/prisma/generated/client';

/** A person whom one of the auth config's `methods` has verified. */
export interface OtherIdentity extends Partial<Pick<AppleIdentity, 'email'>> {
  method: string;
  subject: string;
  name?: Name;
}

export type AnyIdentity = AppleIdentity | OtherIdentity;

export function isApple(identity: AnyIdentity): identity is AppleIdentity {
  return 'sub' in identity;
}

export function methodOf(identity: AnyIdentity): string {
  return isApple(identity) ? 'apple' : identity.method;
}

/** The row that has this identity. If its `signedUpAt` is null, it only holds a name. */
export async function findOwner(identity: AnyIdentity): Promise<UserRow | null> {
  const users = authDb().user;
  if (!isApple(identity)) {
    const { method, subject } = identity;
    return users.findFirst({ where: { methods: { some: { method, subject } } } });
  }
  const { sub: appleSub, transferSub } = identity;
  const user = await users.findUnique({ where: { appleSub } });
  if (user?.signedUpAt || !transferSub) return user;
  // After a transfer to another Apple team, the account may still be under its earlier `sub`.
  return (await users.findUnique({ where: { transferSub } })) ?? user;
}

/**
 * Locks an identity until the transaction ends, and returns its owner's ID. It takes an advisory lock,
 * because a new identity has no row to lock.
 */
export async function lockIdentity(
  tx: Transaction,
  { method, subject }: OtherIdentity,
): Promise<string | undefined> {
  await tx.$executeRaw`SELECT pg_advisory_xact_lock(hashtext(${method}), hashtext(${subject}))`;
  const row = await tx.signInMethod.findFirst({ where: { method, subject } });
  return row?.userId;
}
