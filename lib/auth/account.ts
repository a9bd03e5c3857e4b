// What a signed-in user can do to their own account. A server action passes on whatever a visitor sent,
// so each function validates its arguments.
import * as z from 'zod';
import type { Revocation } from '@/lib/account/delete';
import { methodsOf, removeMethod } from '@/lib/account/methods';
import {
  deleteCurrentSession,
  deleteOtherSessions,
  deleteSessionById,
  type Device,
  findDevices,
  isRecentSignIn,
  requireRecentSignIn,
  type Session,
} from '@/lib/account/sessions';
import { approveAndCommit } from '@/lib/account/sign-in';
import { parseRequest } from '@/lib/http/body';
import { Failure, type FailureCode } from '@/lib/http/failure';
import { getMessages } from '@/lib/http/language';
import { logFailure } from '@/lib/http/log';
import { explain } from '@/lib/http/respond';
import { type AccountOption, accountOf, checkAccount, checkOptionShape } from './account-option';
import { currentCaller, getSession, requireSession } from './current-session';
import { checkDeletion, deleteOwnAccount } from './delete-account';
import { translateDevice } from './devices';
import { rename } from './rename';
import { announceChange, clearSessionCookies } from './session-cookie';
import { type nameParts, parseIdentity } from './verified-person';

/**
 * The result of an account function: its data, or `{ error, message }` with a message in the visitor's
 * language. A refusal is returned and not thrown, because Next.js hides a thrown message in production.
 */
export type Outcome<Data = unknown> =
  | (Data & { error?: undefined; message?: undefined })
  | (Partial<Data> & { error: FailureCode; message: string });

/** Runs `work` for the signed-in user, and turns a refusal into `{ error, message }`. */
async function withSession<Data = unknown>(
  logName: string,
  work: (session: Session) => Promise<Data | void>,
): Promise<Outcome<Data>> {
  const session = await requireSession();
  try {
    return { ...(await work(session)) } as Outcome<Data>;
  } catch (error) {
    const isRefusal = error instanceof Failure && error.status < 500;
    if (!isRefusal) throw error;
    logFailure(`${logName}_failed`, error);
    return { error: error.code, message: await explain(error) };
  }
}

/**
 * Ends this session and deletes its cookie. Call it in a server action or a route handler. It does not
 * redirect, and does nothing for someone who is signed out.
 */
export async function signOut(): Promise<void> {
  const session = await getSession();
  if (session) await deleteCurrentSession(session);
  await clearSessionCookies(await currentCaller(), session);
}

/**
 * Sets the user's name. A part that is left out is cleared, and no later sign-in replaces the name.
 * Errors: `account_changed`, and `invalid_request` if no part is given. To clear the name, pass a part
 * that is empty.
 */
export function updateName(
  name: z.input<typeof nameParts>,
  options?: AccountOption,
): Promise<Outcome> {
  return withSession('name_edit', async (session) => {
    checkOptionShape(options);
    checkAccount(accountOf(options), session);
    await rename(session, name);
  });
}

/** The user's sessions: this one first, then the most recently used. `device` is like "Safari on iOS". */
export async function listSessions(): Promise<(Device & { isCurrent: boolean })[]> {
  const session = await requireSession();
  const messages = await getMessages();
  const devices = await findDevices(session.user.id);
  return devices
    .map((row) => ({
      ...row,
      device: translateDevice(row.device, messages),
      isCurrent: row.id === session.id,
    }))
    .sort((a, b) => Number(b.isCurrent) - Number(a.isCurrent));
}

/**
 * Ends one of the user's sessions, by its ID from `listSessions()`. The ID of another user's session
 * matches nothing. Errors: `invalid_request`.
 */
export function endSession(id: string): Promise<Outcome> {
  return withSession('end_sessions', async (session) => {
    const sessionId = parseRequest(id, z.guid(), 'id').toLowerCase();
    if (sessionId === session.id) await signOut();
    else await deleteSessionById(session.user.id, sessionId);
  });
}

/** Signs the user out of every browser and app except this one. */
export async function endOtherSessions(): Promise<void> {
  await deleteOtherSessions(await requireSession());
}

/** Whether this session's sign-in was in the last 10 minutes. Deleting, linking and unlinking need that. */
export async function hasRecentSignIn(): Promise<boolean> {
  return isRecentSignIn(await requireSession());
}

/** Asks `allowDelete`, and changes nothing. Errors: `deletion_refused`, with its sentence as `message`. */
export function canDeleteAccount(): Promise<Outcome> {
  return withSession('deletion_check', ({ user }) => checkDeletion(user.id));
}

/**
 * Deletes the signed-in user, revokes Apple's tokens and deletes the session cookie. It does not
 * redirect. Errors: `account_changed`, `deletion_refused`, `reauthentication_required`.
 */
export function deleteAccount(
  options?: AccountOption,
): Promise<Outcome<{ revocation: Revocation | 'none' }>> {
  return withSession('account_deletion', async (session) => {
    checkOptionShape(options);
    checkAccount(accountOf(options), session);
    return { revocation: await deleteOwnAccount(await currentCaller(), session) };
  });
}

/** The IDs of the methods that the user can sign in with, such as `['apple', 'google']`. */
export async function listMethods(): Promise<string[]> {
  const { user } = await requireSession();
  return methodsOf(user.id);
}

/**
 * Links an identity that your code has just verified. Never pass a subject that a visitor named.
 * `finishAttempt` does this for you. Errors: `already_linked`, `reauthentication_required`,
 * `invalid_request`.
 */
export function linkMethod(identity: { method: string; subject: string }): Promise<Outcome> {
  return withSession('link', async (session) => {
    // Only who they are is linked. A name or an email address in the argument is ignored.
    const person = { ...parseIdentity(identity), email: undefined, name: undefined };
    requireRecentSignIn(session, 'link');
    const goal = { purpose: 'link', sessionTokenHash: session.tokenHash } as const;
    await approveAndCommit(goal, person);
  });
}

/**
 * Removes one of the user's sign-in methods. For `apple`, it also revokes Apple's tokens. Errors:
 * `account_changed`, `last_method`, `reauthentication_required`, `invalid_request`.
 */
export function unlinkMethod(method: string, options?: AccountOption): Promise<Outcome> {
  return withSession('unlink', async (session) => {
    checkOptionShape(options);
    checkAccount(accountOf(options), session);
    requireRecentSignIn(session, 'unlink');
    await removeMethod(session, parseRequest(method, z.string().regex(/^\P{Cc}+$/u), 'method'));
    await announceChange();
  });
}
