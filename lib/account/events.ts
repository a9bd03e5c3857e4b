// The one place that reports what happened to an account, so the log and `onEvent` cannot disagree.
import { runInBackground } from '@/lib/http/background';
import { callListener, finishesInTime } from '@/lib/http/listener-limit';
import { type LogFields, log, logFailure } from '@/lib/http/log';
import { callOnError } from '@/lib/http/report';
import { type AuthEvent, rules } from '@/lib/rules';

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
    if (previous) await finishesInTime(previous);
    await callOnEvent(event);
    if (latestDeliveryByUser.get(userId) === delivery) latestDeliveryByUser.delete(userId);
  });
  latestDeliveryByUser.set(userId, delivery);
}

async function callOnEvent(event: AuthEvent): Promise<void> {
  try {
    await callListener('onEvent', () => rules().onEvent?.(event));
  } catch (error) {
    const failure = logFailure('on_event_failed', error, { type: event.type });
    await callOnError('on_event_failed', failure);
  }
}
