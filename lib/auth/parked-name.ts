import { z } from 'zod';
import type { Name } from '@/lib/apple/name';
import { DAY } from '@/lib/time';
import { cookieGroup } from './cookie-group';

// Apple sends the name once. If that sign-in fails, perhaps because the database is down, the name
// waits in the browser until the same person signs in.

const part = z.string().nullable();

const parked = cookieGroup({
  purpose: 'parked-name',
  schema: z.object({
    sub: z.string(),
    name: z.object({ firstName: part, middleName: part, lastName: part }),
  }),
  lifetime: 30 * DAY,
  maxCount: 3,
  maxBytes: 2000,
});

export function parkName(sub: string, name: Name): Promise<void> {
  return parked.add(sub, { sub, name });
}

/** `sub` must come from a verified token. */
export async function findParkedName(sub: string): Promise<Name | undefined> {
  const entry = await parked.find(sub);
  return entry?.sub === sub ? entry.name : undefined;
}

export function dropParkedName(sub: string): Promise<void> {
  return parked.remove(sub);
}
