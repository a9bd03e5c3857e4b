import { db, type Transaction } from '@/lib/db';
import { sha256 } from '@/lib/secrets';
import { DAY, MINUTE } from '@/lib/time';
import type { Session as SessionRow } from '@/prisma/generated/client';
import { toUser, type User } from './user';

/** A session ends after this long unused. */
const IDLE_LIFETIME = 14 * DAY;
/** A session ends this long after its sign-in, however much it is used. */
export const ABSOLUTE_LIFETIME = 90 * DAY;
/** Use is recorded at most this often, so that reading a session is nearly always just a read. */
const TOUCH_INTERVAL = 5 * MINUTE;
const RECENT_SIGN_IN = 10 * MINUTE;

export interface Session {
  id: string;
  createdAt: Date;
  user: User;
}

/** Only the token's hash is stored, so a copy of the database signs nobody in. */
export async function createSession(
  tx: Transaction,
  {
    token,
    userId,
    device,
    browserId,
  }: { token: string; userId: string; device: string; browserId?: string },
): Promise<void> {
  const now = new Date();
  const data = {
    tokenHash: sha256(token),
    userId,
    device,
    createdAt: now,
    lastSeenAt: now,
    expiresAt: expiry(now, now),
  };
  if (browserId) {
    // This takes the place of the browser's earlier session, if it has one.
    const browserHash = sha256(browserId);
    await tx.session.upsert({
      where: { browserHash },
      create: { ...data, browserHash },
      update: data,
      select: { id: true },
    });
  } else {
    await tx.session.create({ data });
  }
}

function expiry(createdAt: Date, lastSeenAt: Date): Date {
  return new Date(
    Math.min(createdAt.getTime() + ABSOLUTE_LIFETIME, lastSeenAt.getTime() + IDLE_LIFETIME),
  );
}

type Found = Omit<User, 'name'> & { sessionId: string; createdAt: Date; lastSeenAt: Date };

/** Asks the database every time, so a session that was ended is over at once on every instance. */
export async function findSession(token: string): Promise<Session | null> {
  const now = new Date();
  const [row] = await db().$queryRaw<Found[]>`
    SELECT s.id AS "sessionId", s."createdAt", s."lastSeenAt",
      u.id, u."firstName", u."middleName", u."lastName",
      u.email, u."emailVerified", u."isPrivateEmail", u."emailDeliverable"
    FROM "Session" s JOIN "User" u ON u.id = s."userId"
    WHERE s."tokenHash" = ${sha256(token)} AND s."expiresAt" > ${now}`;
  // The second test lets a shortened lifetime apply to sessions that already exist.
  if (!row || expiry(row.createdAt, row.lastSeenAt) <= now) return null;

  if (now.getTime() - row.lastSeenAt.getTime() > TOUCH_INTERVAL) {
    const data = { lastSeenAt: now, expiresAt: expiry(row.createdAt, now) };
    await db().session.updateMany({ where: { id: row.sessionId }, data });
  }
  return { id: row.sessionId, createdAt: row.createdAt, user: toUser(row) };
}

/** Deleting the account needs this: a device left signed in is not enough. */
export function isRecentSignIn(session: Session): boolean {
  return Date.now() - session.createdAt.getTime() <= RECENT_SIGN_IN;
}

export type Device = Pick<SessionRow, 'id' | 'device' | 'createdAt' | 'lastSeenAt'>;

export function listSessions(userId: string): Promise<Device[]> {
  return db().session.findMany({
    where: { userId, expiresAt: { gt: new Date() } },
    select: { id: true, device: true, createdAt: true, lastSeenAt: true },
    orderBy: { lastSeenAt: 'desc' },
  });
}

/** Ends one of this user's sessions. Anyone else's ID matches nothing. */
export async function endSession(userId: string, id: string): Promise<void> {
  await db().session.deleteMany({ where: { userId, id } });
}

export async function endOtherSessions({ id, user }: Session): Promise<void> {
  await db().session.deleteMany({ where: { userId: user.id, id: { not: id } } });
}
