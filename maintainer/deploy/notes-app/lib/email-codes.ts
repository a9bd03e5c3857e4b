// One-time codes. Each belongs to one attempt, so it works only in the browser that asked for it.
import { randomInt, scrypt } from 'node:crypto';
import { promisify } from 'node:util';
import * as z from 'zod';
import { db } from '@/lib/db';

const DIGITS = 8;
const MAX_GUESSES = 5;
const MAX_CODES_PER_ADDRESS_PER_HOUR = 5;
/** This caps the mail that strangers can make you send. Raise it as your product grows. */
const MAX_CODES_PER_HOUR = 500;

const MINUTE = 60_000;
const LIFETIME = 10 * MINUTE;

/** The attempt's `state` comes back from the browser, so check it before it reaches a query. */
export const stateField = z.string().regex(/^[\w.-]{1,500}$/);

/** A fast hash would not protect a code from someone who can read the table, as codes are short. */
async function hashCode(code: string, state: string): Promise<string> {
  const hash = await promisify<string, string, number, Buffer>(scrypt)(code, state, 32);
  return hash.toString('base64url');
}

/** Returns a new code, which replaces the attempt's earlier one, or null if a limit is reached. */
export async function createCode(state: string, email: string): Promise<string | null> {
  const code = String(randomInt(10 ** DIGITS)).padStart(DIGITS, '0');
  const codeHash = await hashCode(code, state);

  return db().$transaction(async (tx) => {
    // Concurrent requests take turns here. Otherwise they would all count the same rows.
    await tx.$executeRaw`SELECT pg_advisory_xact_lock(hashtext('EmailCode'))`;

    const anHourAgo = new Date(Date.now() - 60 * MINUTE);
    await tx.emailCode.deleteMany({ where: { createdAt: { lt: anHourAgo } } });
    const sentToAddress = await tx.emailCode.count({ where: { email } });
    if (sentToAddress >= MAX_CODES_PER_ADDRESS_PER_HOUR) return null;
    if ((await tx.emailCode.count()) >= MAX_CODES_PER_HOUR) return null;

    await tx.emailCode.updateMany({ where: { state }, data: { guessesLeft: 0 } });
    await tx.emailCode.create({ data: { state, email, codeHash, guessesLeft: MAX_GUESSES } });
    return code;
  });
}

/** Says where this attempt's latest code was sent, if it has one. */
export function findLatestCode(state: string): Promise<{ id: bigint; email: string } | null> {
  return db().emailCode.findFirst({
    where: { state },
    orderBy: { id: 'desc' },
    select: { id: true, email: true },
  });
}

/** Returns the email address that the code was sent to, or null. A code succeeds only once. */
export async function redeemCode(state: string, code: string): Promise<string | null> {
  // One UPDATE checks and spends the guess, so concurrent requests get no extra guesses.
  const [row] = await db().emailCode.updateManyAndReturn({
    where: { state, guessesLeft: { gt: 0 }, createdAt: { gt: new Date(Date.now() - LIFETIME) } },
    data: { guessesLeft: { decrement: 1 } },
  });
  if (!row) return null;

  const { count } = await db().emailCode.updateMany({
    where: { id: row.id, codeHash: await hashCode(code, state), isUsed: false },
    data: { isUsed: true },
  });
  return count === 1 ? row.email : null;
}
