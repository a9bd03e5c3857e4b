// Runs the rows of the Job table. Start it with `npx tsx scripts/worker.ts`.
import { setTimeout as sleep } from 'node:timers/promises';
import { db } from '@/lib/db';
import { cancelSubscription, sendWelcomeEmail } from '@/lib/jobs';

const POLL_INTERVAL = 1000;
const RETRY_DELAY = 15 * 60_000;

const handlers = {
  send_welcome_email: sendWelcomeEmail,
  cancel_subscription: cancelSubscription,
};

async function runDueJobs(): Promise<void> {
  const jobs = await db().job.findMany({
    where: { runAt: { lte: new Date() } },
    orderBy: { runAt: 'asc' },
    take: 100,
  });
  for (const { id, type, targetId, runAt } of jobs) {
    // Postponing the job hides it from other workers, and schedules the retry in case it fails.
    const { count } = await db().job.updateMany({
      where: { id, runAt },
      data: { runAt: new Date(Date.now() + RETRY_DELAY) },
    });
    if (count === 0) continue;
    try {
      await handlers[type](targetId);
      await db().job.delete({ where: { id } });
    } catch (error) {
      console.error(`Job ${id} failed, and will run again.`, error);
    }
  }
}

while (true) {
  await runDueJobs().catch(console.error);
  await sleep(POLL_INTERVAL);
}
