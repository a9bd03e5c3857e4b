import { db, type Transaction } from '@/lib/db';
import { toFailure } from '@/lib/http/failure';
import { Prisma } from '@/prisma/generated/client';
import type { NewUser } from './old-user';

/** Saves all or none. Returns how many were new, or 'taken' if an identity has another owner. */
export async function save(batch: NewUser[]): Promise<number | 'taken'> {
  const client = db();
  try {
    return await client.$transaction((tx) => insert(tx, batch));
  } catch (error) {
    if (error instanceof Prisma.PrismaClientKnownRequestError && error.code === 'P2002') {
      return 'taken';
    }
    // Prisma's own message can quote the rows.
    throw new Error(`Stopped by ${toFailure(error).reason}. Run it again to go on.`, {
      cause: error,
    });
  }
}

async function insert(tx: Transaction, batch: NewUser[]): Promise<number> {
  // Whoever came earlier is left alone: they may have edited their name, or unlinked a method.
  const present = await tx.user.findMany({
    where: { importedId: { in: batch.map(({ user }) => user.importedId) } },
    select: { importedId: true },
  });
  const presentIds = new Set(present.map(({ importedId }) => importedId));
  const fresh = batch.filter(({ user }) => !presentIds.has(user.importedId));
  if (fresh.length === 0) return 0;

  // A sign-in that failed here leaves a row that is nobody's account, with a newer name from Apple.
  const where = { appleSub: { in: fresh.map(({ user }) => user.appleSub) }, signedUpAt: null };
  const names = await tx.user.findMany({
    where,
    select: { appleSub: true, firstName: true, middleName: true, lastName: true },
  });
  if (names.length > 0) await tx.user.deleteMany({ where });

  const created = await tx.user.createManyAndReturn({
    data: fresh.map(({ user }) => ({
      ...user,
      ...names.find(({ appleSub }) => appleSub === user.appleSub),
    })),
    select: { id: true, importedId: true },
  });
  const methodsOf = new Map<string | null, NewUser['methods']>(
    fresh.map(({ user, methods }) => [user.importedId, methods]),
  );
  await tx.signInMethod.createMany({
    data: created.flatMap(({ id: userId, importedId }) =>
      (methodsOf.get(importedId) ?? []).map((method) => ({ ...method, userId })),
    ),
  });
  return created.length;
}
