// The one place that reports what happened to an account, so the log and `onEvent` cannot disagree.
import { runInBackground } from '@/lib/http/background';
import { type LogFields, log, logFailure } from '@/lib/http/log';
import { callOnError } from '@/lib/http/report';
import { type AuthEvent, rules } from '@/lib/rules';
import { SECOND } from '@/lib/settings/time';

/** If `onEvent` hangs, the user's next event is delivered anyway after this long. */
const MAX_WAIT_FOR_PREVIOUS_EVENT = 30 * SECOND;

// Next.js loads this module more than once in a process, so the map is kept on `globalThis`.
const shared = globalThis as { latestAuthDeliveries?: Map<string, Promise<void>> };
const latestDeliveryByUser = (shared.latestAuthDeliveries ??= new Map<string, Promise<void>>());

/** Call it only after the commit, and only if something changed. `details` go to the log alone. */
export function reportEvent(event: AuthEvent, details?: LogFields): void {
  const { type, ...fields } = event;
  log('info', type, { ...fields, ...details });
  if (!rules().onEvent) return;

  // One user's events are delivered one after another. Other users' events do not wait for them.
  const { userId } = event;
  const previous = latestDeliveryByUser.get(userId);
  const delivery = runInBackground(async () => {
    if (previous) await waitAtMost(previous, MAX_WAIT_FOR_PREVIOUS_EVENT);
    await callOnEvent(event);
    if (latestDeliveryByUser.get(userId) === delivery) latestDeliveryByUser.delete(userId);
  });
  latestDeliveryByUser.set(userId, delivery);
}

async function callOnEvent(event: AuthEvent): Promise<void> {
  try {
    await rules().onEvent?.(event);
  } catch (error) {
    const failure = logFailure('on_event_failed', error, { type: event.type });
    await callOnError('on_event_failed', failure);
  }
}

async function waitAtMost(promise: Promise<void>, milliseconds: number): Promise<void> {
  let timer: NodeJS.Timeout | undefined;
  await Promise.race([
    promise,
    new Promise((resolve) => (timer = setTimeout(resolve, milliseconds))),
  ]);
  clearTimeout(timer);
}
