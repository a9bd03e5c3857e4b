// A stand-in for your database. It is in memory, so a restart empties it.
import type { Name } from '@/lib/apple';

export interface AppleLink {
  /** Give this column a unique index. */
  sub: string;
  email: string | null;
  /** With Hide My Email, the person can turn forwarding off. */
  isForwardingOff: boolean;
  lastEventAt: Date;
  /** These two are needed to revoke the consent. Encrypt the token. */
  refreshToken: string;
  clientId: string;
}

export interface User {
  id: number;
  name: string | null;
  /** False for someone who signed up with Apple. */
  hasOtherSignIn: boolean;
  apple: AppleLink | null;
}

interface Tables {
  lastUserId: number;
  users: Map<number, User>;
  /** By `sub`. Apple's name arrives before there is a user to put it on. */
  appleNames: Map<string, Name>;
  /** By token. */
  sessions: Map<string, { userId: number; startedAt: Date }>;
}

// Next.js can load this file once for each route, so the data lives on `globalThis`.
const shared = globalThis as { demoTables?: Tables };
shared.demoTables ??= {
  lastUserId: 0,
  users: new Map(),
  appleNames: new Map(),
  sessions: new Map(),
};
export const tables = shared.demoTables;

export function createUser({ hasOtherSignIn }: Pick<User, 'hasOtherSignIn'>): User {
  const user = { id: ++tables.lastUserId, name: null, hasOtherSignIn, apple: null };
  tables.users.set(user.id, user);
  return user;
}

export function findUserByAppleSub(sub: string): User | undefined {
  return [...tables.users.values()].find((user) => user.apple?.sub === sub);
}

export function endSessionsOf(user: User, startedBefore = new Date()): void {
  for (const [token, { userId, startedAt }] of tables.sessions) {
    if (userId === user.id && startedAt <= startedBefore) tables.sessions.delete(token);
  }
}

export function deleteUser(user: User): void {
  endSessionsOf(user);
  tables.users.delete(user.id);
  if (user.apple) tables.appleNames.delete(user.apple.sub);
}
