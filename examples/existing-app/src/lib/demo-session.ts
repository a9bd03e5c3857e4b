// A stand-in for your sessions.
import { randomUUID } from 'node:crypto';
import { cookies } from 'next/headers';
import { tables, type User } from './demo-users';

const COOKIE = 'demo-session';

async function readToken(): Promise<string> {
  return (await cookies()).get(COOKIE)?.value ?? '';
}

export async function getSignedInUser(): Promise<User | undefined> {
  const session = tables.sessions.get(await readToken());
  return session && tables.users.get(session.userId);
}

export async function startSession(user: User): Promise<void> {
  tables.sessions.delete(await readToken());
  const token = randomUUID();
  tables.sessions.set(token, { userId: user.id, startedAt: new Date() });
  // Safari refuses a Secure cookie on http://localhost.
  const secure = process.env.APPLE_REDIRECT_URI?.startsWith('https:');
  (await cookies()).set(COOKIE, token, { httpOnly: true, sameSite: 'lax', secure });
}

export async function endSession(): Promise<void> {
  tables.sessions.delete(await readToken());
  (await cookies()).delete(COOKIE);
}
