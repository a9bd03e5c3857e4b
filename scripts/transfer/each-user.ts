import { exact } from '@/lib/database/exact';
import { db } from '@/lib/db';
import { SECOND } from '@/lib/settings/time';
import type { Prisma, User } from '@/prisma/generated/client';

const PAGE_SIZE = 200;
const CALLS_AT_ONCE = 10;

export type Outcome = 'done' | 'refused' | 'doubled';
export type Candidate = Pick<User, 'id' | 'appleSub' | 'transferSub' | 'transferTeamId'>;

/**
 * Works through the users who match, a page at a time. Each result goes into the user's own row, so
 * a run that is stopped loses nothing.
 */
export async function eachUser(
  where: Prisma.UserWhereInput,
  handle: (user: Candidate) => Promise<Outcome>,
  /** Unless an earlier run got an answer: a second run meets only those whom Apple refused. */
  allRefused?: { hasEverWorked: boolean; causes: string },
): Promise<Record<Outcome, number>> {
  const counts = { done: 0, refused: 0, doubled: 0 };
  const total = await db().user.count({ where });
  let seen = 0;
  let shownAt = 0;

  for (let lastId: string | undefined; ;) {
    const page = await db().user.findMany({
      where: { AND: [where, lastId ? { id: { gt: exact(lastId) } } : {}] },
      select: { id: true, appleSub: true, transferSub: true, transferTeamId: true },
      orderBy: { id: 'asc' },
      take: PAGE_SIZE,
    });
    lastId = page.at(-1)?.id;
    if (!lastId) return counts;

    const queue = page.values();
    async function work(): Promise<void> {
      for (const user of queue) counts[await handle(user)]++;
    }
    await Promise.all(Array.from({ length: CALLS_AT_ONCE }, work));

    seen += page.length;
    if (allRefused && !allRefused.hasEverWorked && counts.refused === seen) {
      throw new Error(
        `Apple answered invalid_request for all ${seen} users tried. ${allRefused.causes}`,
      );
    }
    if (Date.now() - shownAt > SECOND || seen >= total) {
      console.log(`${seen} of ${total}`);
      shownAt = Date.now();
    }
  }
}
