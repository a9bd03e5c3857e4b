import { waitUntil } from '@vercel/functions';
import { after } from 'next/server';
import { SECOND } from '@/lib/settings/time';
import { watchForShutdown } from './listener-limit';

/** A response that streams for minutes, or whose client has gone, must not hold the work back. */
const MAX_WAIT_FOR_RESPONSE = 1 * SECOND;

/**
 * Starts `work` once the response has been sent, and asks the host to keep running until it is done.
 * `work` must not reject.
 */
export function runInBackground(work: () => Promise<void>): Promise<void> {
  let start = (): void => {};
  const done = new Promise<void>((resolve) => (start = resolve)).then(work);
  try {
    after(() => {
      start();
      return done;
    });
    watchForShutdown();
    setTimeout(start, MAX_WAIT_FOR_RESPONSE).unref();
  } catch {
    // `after` exists only in the App Router. This is a script, another server or the Pages Router.
    setImmediate(start);
    waitUntil(done);
  }
  return done;
}
