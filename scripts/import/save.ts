import { hasApple } from '@/lib/account/apple-link';
import { exact } from '@/lib/database/exact';
import { db, type Transaction } from '@/lib/db';
import { toFailure } from '@/lib/http/failure';
import { Prisma } from '@/prisma/generated/client';
import type { NewUser } from './new-user';

export type Outcome =
  | 'imported'
  /** An earlier run imported the user, and nothing is missing. */
  | 'present'
  /** An earlier run imported the user without Apple or the email method, which this run added. */
  | 'completed'
  /** One of those two is missing, but the user has been here since, and may have unlinked it. */
  | 'incomplete'
  /** An earlier row or run had the same ID for someone else. */
  | 'id-taken';

const UNIQUE_VIOLATION = 'P2002';

const earlierUserFields = {
  id: true,
  importedId: true,
  appleSub: true,
  signedInAt: true,
  lastSignInAt: true,
  consentEventAt: true,
  methods: true,
  sessions: { select: { id: true } },
} as const;
type EarlierUser = Prisma.UserGetPayload<{ select: typeof earlierUserFields }>;

/** Whether neither the user nor a notification from Apple can have changed the account. */
function isUntouched(user: EarlierUser): boolean {
  const hasHeardFromApple = Number(user.signedInAt) > 0 || Number(user.consentEventAt) > 0;
  return !hasHeardFromApple && user.lastSignInAt === null && user.sessions.length === 0;
}

function sharesAnIdentity(earlier: EarlierUser, { user, methods }: NewUser): boolean {
  if (earlier.appleSub === user.appleSub) return true;
  return methods.some(({ method, subject }) =>
    earlier.methods.some((known) => known.method === method && known.subject === subject),
  );
}

/**
 * A sign-in that failed here leaves a row that is not an account, but has a newer name from Apple.
 * This deletes such rows to free their `appleSub`, and returns the names.
 */
async function takeUnfinishedSignUps(
  tx: Transaction,
  users: NewUser[],
): Promise<Pick<NewUser['user'], 'appleSub' | 'firstName' | 'middleName' | 'lastName'>[]> {
  const where = {
    appleSub: { in: exact(users.map(({ user }) => user.appleSub)) },
    signedUpAt: null,
  };
  const names = await tx.user.findMany({
    where,
    select: { appleSub: true, firstName: true, middleName: true, lastName: true },
  });
  if (names.length > 0) await tx.user.deleteMany({ where });
  return names;
}

/**
 * An earlier run lacked Apple if its export was too old, and the email method if it had no
 * `--email-method`. Without these, the person's next sign-in would create a second account.
 */
async function completeEarlierUser(
  tx: Transaction,
  earlier: EarlierUser,
  entry: NewUser,
  emailMethod: string | undefined,
): Promise<Outcome> {
  const lacksApple = hasApple(entry.user) && !hasApple(earlier);
  const hasEmailMethod = earlier.methods.some(({ method }) => method === emailMethod);
  const missingEmail =
    !hasEmailMethod && entry.methods.find(({ method }) => method === emailMethod);

  if (!isUntouched(earlier)) return lacksApple || missingEmail ? 'incomplete' : 'present';
  if (!sharesAnIdentity(earlier, entry)) return 'id-taken';

  if (lacksApple) {
    await takeUnfinishedSignUps(tx, [entry]);
    await tx.user.update({ where: { id: earlier.id }, data: { appleSub: entry.user.appleSub } });
  }
  if (missingEmail) await tx.signInMethod.create({ data: { ...missingEmail, userId: earlier.id } });
  return lacksApple || missingEmail ? 'completed' : 'present';
}

async function insertUsers(tx: Transaction, users: NewUser[]): Promise<void> {
  if (users.length === 0) return;
  const names = await takeUnfinishedSignUps(tx, users);
  const created = await tx.user.createManyAndReturn({
    data: users.map(({ user }) => ({
      ...user,
      ...names.find(({ appleSub }) => appleSub === user.appleSub),
    })),
    select: { id: true, importedId: true },
  });
  const methodsByOldId = new Map<string | null, NewUser['methods']>(
    users.map(({ user, methods }) => [user.importedId, methods]),
  );
  await tx.signInMethod.createMany({
    data: created.flatMap(({ id: userId, importedId }) =>
      (methodsByOldId.get(importedId) ?? []).map((method) => ({ ...method, userId })),
    ),
  });
}

async function saveBatch<Entry extends NewUser>(
  tx: Transaction,
  batch: Entry[],
  emailMethod: string | undefined,
): Promise<Map<Entry, Outcome>> {
  const earlierUsers = await tx.user.findMany({
    where: { importedId: { in: exact(batch.map(({ user }) => user.importedId)) } },
    select: earlierUserFields,
  });

  const outcomes = new Map<Entry, Outcome>();
  for (const entry of batch) {
    const earlier = earlierUsers.find(({ importedId }) => importedId === entry.user.importedId);
    const outcome = earlier && (await completeEarlierUser(tx, earlier, entry, emailMethod));
    outcomes.set(entry, outcome ?? 'imported');
  }
  const newUsers = batch.filter((entry) => outcomes.get(entry) === 'imported');
  await insertUsers(tx, newUsers);
  return outcomes;
}

/** Saves the whole batch, or none of it if one of its identities belongs to another user. */
export async function save<Entry extends NewUser>(
  batch: Entry[],
  emailMethod: string | undefined,
): Promise<Map<Entry, Outcome> | 'identity-taken'> {
  const client = db();
  try {
    // Completing earlier users takes a query for each, which adds up on a distant database.
    return await client.$transaction((tx) => saveBatch(tx, batch, emailMethod), {
      timeout: 120_000,
    });
  } catch (error) {
    if (error instanceof Prisma.PrismaClientKnownRequestError && error.code === UNIQUE_VIOLATION) {
      return 'identity-taken';
    }
    // Prisma's own message can quote the rows.
    throw new Error(`Stopped by ${toFailure(error).reason}. Run it again to continue.`, {
      cause: error,
    });
  }
}
