import type { AppleEvent } from '@/lib/apple/notification';
import { db } from '@/lib/db';
import { deleteUserData } from './delete';
import { dropAccess } from './grants';

/** Returns false if the event changed nothing: an unknown person, a duplicate, or a stale event. */
export function applyEvent({ type, sub, time }: AppleEvent): Promise<boolean> {
  const isAboutEmail = type === 'email-enabled' || type === 'email-disabled';
  const lastEventAt = isAboutEmail ? 'emailEventAt' : 'consentEventAt';

  return db().$transaction(async (tx) => {
    // The update also locks the row, so a sign-in or a duplicate at the same moment waits its turn.
    const [user] = await tx.user.updateManyAndReturn({
      where: { appleSub: sub, signedInAt: { lte: time }, [lastEventAt]: { lt: time } },
      data: {
        [lastEventAt]: time,
        ...(isAboutEmail && { emailDeliverable: type === 'email-enabled' }),
      },
      select: { id: true },
    });
    if (!user) return false;

    if (!isAboutEmail) await dropAccess(tx, user.id);
    if (type === 'account-deleted') await deleteUserData(tx, user.id);
    return true;
  });
}
