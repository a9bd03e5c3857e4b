import type { Identity } from '@/lib/apple/identity-token';
import { displayName, type Name } from '@/lib/apple/name';
import { db, type Transaction } from '@/lib/db';

/** A person as pages and apps see them. Unknown values are null. */
export interface User extends Name {
  /** Ours, not Apple's `sub`. */
  id: string;
  /** The whole name, for display. */
  name: string | null;
  email: string | null;
  emailVerified: boolean | null;
  /** The address is one of Apple's relays, which forwards to the real one. */
  isPrivateEmail: boolean | null;
  /** False while the person has turned that forwarding off. */
  emailDeliverable: boolean | null;
}

export function toUser(row: Omit<User, 'name'>): User {
  return {
    id: row.id,
    name: displayName(row),
    firstName: row.firstName,
    middleName: row.middleName,
    lastName: row.lastName,
    email: row.email,
    emailVerified: row.emailVerified,
    isPrivateEmail: row.isPrivateEmail,
    emailDeliverable: row.emailDeliverable,
  };
}

/** Creates or updates the user, and returns their ID. What Apple did not send is left as it is. */
export async function saveUser(tx: Transaction, identity: Identity, name?: Name): Promise<string> {
  const { sub: appleSub, issuedAt: signedInAt, email } = identity;
  const flags = email && { emailVerified: email.verified, isPrivateEmail: email.isPrivate };
  const address = email && { email: email.address, emailDeliverable: true };

  // One INSERT ... ON CONFLICT, so two first sign-ins at once make one user.
  const user = await tx.user.upsert({
    where: { appleSub },
    create: { appleSub, signedInAt, ...name, ...address, ...flags },
    update: { signedInAt, dormant: false, ...flags },
    select: {
      id: true,
      email: true,
      emailDeliverable: true,
      firstName: true,
      middleName: true,
      lastName: true,
    },
  });
  const { id } = user;
  if (address && (address.email !== user.email || user.emailDeliverable === null)) {
    await tx.user.update({ where: { id }, data: address });
  }
  if (name && !isSameName(name, user)) {
    await tx.user.updateMany({ where: { id, nameEdited: false }, data: name });
  }
  return id;
}

function isSameName(a: Name, b: Name): boolean {
  return a.firstName === b.firstName && a.middleName === b.middleName && a.lastName === b.lastName;
}

/** The person's own edit. No name clears it. */
export async function editName(id: string, name: Name | undefined): Promise<void> {
  const data = { firstName: null, middleName: null, lastName: null, ...name, nameEdited: true };
  await db().user.update({ where: { id }, data });
}
