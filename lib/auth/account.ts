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
import { editName } from '@/lib/account/user';
import { cleanName } from '@/lib/apple/name';
import { parseRequest } from '@/lib/http/body';
import { Failure, type FailureCode } from '@/lib/http/failure';
import { getMessages } from '@/lib/http/language';
import { logFailure } from '@/lib/http/log';
import { explain } from '@/lib/http/respond';
import { currentCaller, getSession, requireSession } from './current-session';
import { checkDeletion, deleteOwnAccount } from './delete-account';
import { translateDevice } from './devices';
import { announceChange, clearSessionCookies } from './session-cookie';
import { nameParts, parseIdentity } from './verified-person';

/**
 * The result of an account function: its data, or `{ error, message }` with a message in the visitor's
 * language. A refusal is returned and not thrown, because Next.js hides a thrown message in production.
 */
export type Outcome<Data = unknown> =
  | (Data & { error?: undefined; message?: undefined })
  | (Partial<Data> & { error: FailureCode; message: string });

/** A `FormData` is allowed and ignored, so that a function can be a form's action. */
export type AccountOption =
  | {
      /**
       * The ID of the user whom the page was rendered for. If another tab has signed in as someone
       * else since, nothing is changed, and the error is `account_changed`.
       */
      account?: FormDataEntryValue | null;
    }
  | FormData;

function checkAccount(options: AccountOption | undefined, { user }: Session): void {
  const account = (options as { account?: unknown } | null | undefined)?.account;
  if (account === undefined || account === user.id) return;
  const reason = 'that page was for another account than the one now signed in here';
  throw new Failure('account_changed', reason);
}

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
 * Errors: `account_changed`, `invalid_request`.
 */
export function updateName(
  name: z.input<typeof nameParts>,
  options?: AccountOption,
): Promise<Outcome> {
  return withSession('name_edit', async (session) => {
    checkAccount(options, session);
    await editName(session.user.id, cleanName(parseRequest(name, nameParts)));
    await announceChange();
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
    const sessionId = parseRequest(id, z.guid()).toLowerCase();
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
    checkAccount(options, session);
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
    const { method, subject } = parseIdentity(identity);
    requireRecentSignIn(session, 'link');
    const goal = { purpose: 'link', sessionTokenHash: session.tokenHash } as const;
    await approveAndCommit(goal, { method, subject });
  });
}

/**
 * Removes one of the user's sign-in methods. For `apple`, it also revokes Apple's tokens. Errors:
 * `account_changed`, `last_method`, `reauthentication_required`, `invalid_request`.
 */
export function unlinkMethod(method: string, options?: AccountOption): Promise<Outcome> {
  return withSession('unlink', async (session) => {
    checkAccount(options, session);
    requireRecentSignIn(session, 'unlink');
    await removeMethod(session, parseRequest(method, z.string().min(1)));
    await announceChange();
  });
}
