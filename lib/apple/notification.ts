import * as z from 'zod';
import { parseJson } from './json';
import { type AppleConfig, clientIdsOf } from './client';
import { verifyAppleJwt } from './jwt';

const knownType = z.enum(['email-enabled', 'email-disabled', 'consent-revoked', 'account-deleted']);

export interface AppleEvent {
  type: z.infer<typeof knownType>;
  sub: string;
  time: Date;
}

const rawEvent = z.object({
  type: z.string(),
  sub: z.string().optional(),
  event_time: z.number().min(0).max(1e14).optional(),
});

// Apple documents an object, sends JSON inside a string, and once documented an array.
const schema = z.object({
  iat: z.number(),
  events: z.preprocess(
    (events) => [typeof events === 'string' ? parseJson(events) : events].flat(),
    z.array(rawEvent),
  ),
});

/** The events in a notification's `payload`, without those of a type that we do not know. */
export async function verifyNotification(
  apple: AppleConfig,
  payload: string,
): Promise<AppleEvent[]> {
  const { claims } = await verifyAppleJwt(apple, payload, {
    label: 'notification',
    audiences: clientIdsOf(apple),
    requiredClaims: ['iat', 'events'],
    schema,
  });

  return claims.events.flatMap(({ type: spelling, sub, event_time: time = claims.iat }) => {
    // Both spellings are in use.
    const type = knownType.safeParse(
      spelling === 'account-delete' ? 'account-deleted' : spelling,
    ).data;
    // Documented in seconds, sent in milliseconds. 1e11 is the year 5138 in one, 1973 in the other.
    return type && sub ? { type, sub, time: new Date(time < 1e11 ? time * 1000 : time) } : [];
  });
}
