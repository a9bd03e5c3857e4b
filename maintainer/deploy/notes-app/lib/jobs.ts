// What the worker does. A job can run twice after a crash, so each one must tolerate that.
import { absoluteUrl } from '@/lib/auth';
import { db } from '@/lib/db';
import { sendMail } from '@/lib/mail';

export async function sendWelcomeEmail(userId: string): Promise<void> {
  const user = await db().user.findUnique({ where: { id: userId } });
  if (!user?.email || !user.emailVerified) return;
  // With Hide My Email, the user can turn forwarding off.
  if (user.isPrivateEmail && !user.emailDeliverable) return;
  await sendMail({
    to: user.email,
    subject: 'Welcome to Notes',
    text: `Your notes are at ${absoluteUrl('/notes')}`,
  });
}

/** Replace the request with the call that your payment provider documents. */
export async function cancelSubscription(subscriptionId: string): Promise<void> {
  const { BILLING_URL, BILLING_KEY } = process.env;
  const url = `${BILLING_URL}/subscriptions/${encodeURIComponent(subscriptionId)}`;
  const response = await fetch(url, {
    method: 'DELETE',
    headers: { authorization: `Bearer ${BILLING_KEY}` },
    signal: AbortSignal.timeout(30_000),
  });
  // A 404 means that an earlier try has cancelled it.
  if (!response.ok && response.status !== 404) {
    throw new Error(`Cancelling ${subscriptionId} failed with status ${response.status}.`);
  }
}
