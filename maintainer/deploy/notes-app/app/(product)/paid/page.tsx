import { requireUser } from '@/lib/auth';
import { db } from '@/lib/db';

export default async function Paid() {
  const { id, firstName } = await requireUser();
  // Anyone can open this page. Only your payment provider's webhook should set subscriptionId.
  const { subscriptionId } = await db().user.findUniqueOrThrow({ where: { id } });

  return (
    <main className="card centered">
      <h1>Thank you, {firstName ?? 'friend'}</h1>
      <p>{subscriptionId ? 'Your subscription is active.' : 'We are confirming your payment.'}</p>
    </main>
  );
}
