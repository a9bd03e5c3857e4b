import { applyEvent } from '@/lib/account/apply-event';
import { readNotification } from '@/lib/apple/notification';
import { getConfig } from '@/lib/config';
import { route } from '@/lib/http/respond';
import { log } from '@/lib/http/log';

export const POST = route('notification', async (request) => {
  for (const event of await readNotification(getConfig().apple, request)) {
    log('info', 'notification', { type: event.type, applied: await applyEvent(event) });
  }
  return new Response();
});
