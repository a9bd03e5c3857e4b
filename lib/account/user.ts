import { displayName, type Name } from '@/lib/apple/name';
import { exact } from '@/lib/database/exact';
import { SessionEnded } from '@/lib/http/failure';
import { type AddedFields, rules } from '@/lib/rules';
import type { User as Row } from '@/prisma/generated/client';

export const NO_NAME: Name = { firstName: null, middleName: null, lastName: null };

/** The fields that every user has. A value that is not known is null. */
export interface BaseUser extends Name {
  /** Our UUID for the user, not Apple's `sub`. Use it as the foreign key in your tables. */
  id: string;
  /** The whole name, for display. */
  name: string | null;
  /** It can change, and two users can have the same one. */
  email: string | null;
  emailVerified: boolean | null;
  /** True for a Hide My Email address, from which Apple forwards mail to the real one. */
  isPrivateEmail: boolean | null;
  /** False while the person has turned that forwarding off. */
  emailDeliverable: boolean | null;
}

/** A user as pages and apps see them: our fields and your `userFields`, and no other column. */
export type User = BaseUser & AddedFields;

export function toUser(row: Omit<BaseUser, 'name'>, added: Partial<Row> | undefined): User {
  const fields = rules().userFields?.map((name) => [name, added?.[name]]) ?? [];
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
    ...Object.fromEntries(fields),
  } as User;
}

/** Stores the user's own edit, which no sign-in replaces. An undefined name clears it. */
export async function editName(id: string, name: Name | undefined): Promise<void> {
  if (name !== undefined && !isName(name)) {
    throw new TypeError('editName needs a name from cleanName');
  }
  const { firstName = null, middleName = null, lastName = null } = name ?? NO_NAME;
  // Prisma is imported late, because the session check loads this file and must start fast.
  const { hookDb } = await import('@/lib/db');
  const { count } = await hookDb().user.updateMany({
    where: { id: exact(id) },
    data: { firstName, middleName, lastName, nameEdited: true },
  });
  if (count === 0) throw new SessionEnded();
}

/** At least one part must be there, so that some other object cannot erase a name. */
function isName(name: Partial<Name> | null): boolean {
  const parts = [name?.firstName, name?.middleName, name?.lastName];
  const given = parts.filter((part) => part !== undefined);
  return given.length > 0 && given.every((part) => part === null || typeof part === 'string');
}
