// What each of Apple's server-to-server notifications does to an account.
import type { AppleEvent } from '@/lib/apple/notification';
import { exact } from '@/lib/database/exact';
import { authDb } from '@/lib/db';
import type { Prisma } from '@/prisma/generated/client';
import { settleDeletion } from './delete';
import { reportEvent } from './events';
import { dropAccess } from './grants';

/** Returns false if the event changed nothing: an unknown person, a duplicate, or a stale event. */
export function applyEvent(event: AppleEvent): Promise<boolean> {
  return event.type === 'account-deleted' ? applyDeletion(event) : applyConsentOrEmailChange(event);
}

/** A notification from before the user's latest sign-in with Apple is stale. */
function notSignedInSince({ sub, time }: AppleEvent): Prisma.UserWhereUniqueInput {
  return { appleSub: exact(sub), signedInAt: { lte: exact(time) } };
}

async function applyDeletion(event: AppleEvent): Promise<boolean> {
  const where = notSignedInSince(event);
  const user = await authDb().user.findUnique({ where, select: { id: true } });
  if (!user) return false;

  // Apple may never send this again. So it is stored, and access ends, before `onDelete` can fail.
  const userId = user.id;
  const events = await authDb().$transaction(async (tx) => {
    const update = { eventAt: event.time };
    await tx.owedDeletion.upsert({ where: { userId }, create: { userId, ...update }, update });
    return dropAccess(tx, userId);
  });
  for (const each of events) reportEvent(each);
  await settleDeletion(userId);
  return true;
}

async function applyConsentOrEmailChange(event: AppleEvent): Promise<boolean> {
  const { type, time } = event;
  const isRevoked = type === 'consent-revoked';
  const lastEventAt = isRevoked ? 'consentEventAt' : 'emailEventAt';

  const events = await authDb().$transaction(async (tx) => {
    // The update also locks the row, so a sign-in or a duplicate at the same moment has to wait.
    const [user] = await tx.user.updateManyAndReturn({
      where: { ...notSignedInSince(event), [lastEventAt]: { lt: exact(time) } },
      data: { [lastEventAt]: time },
      select: { id: true },
    });
    if (!user) return undefined;

    // Email forwarding ends with the consent, and starts again with the next one.
    const emailDeliverable = isRevoked ? null : type === 'email-enabled';
    const hasAppleEmail = { emailMethod: null };
    await tx.user.updateMany({
      where: { id: exact(user.id), ...hasAppleEmail },
      data: { emailDeliverable },
    });
    return isRevoked ? dropAccess(tx, user.id) : [];
  });
  for (const each of events ?? []) reportEvent(each);
  return events !== undefined;
}
