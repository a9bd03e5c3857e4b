// What a signed-in user can do to their own account. A server action passes on whatever a visitor sent,
// so each function validates its arguments.
import type * as z from 'zod';
import type { Revocation } from '@/lib/account/delete';
import { methodsOf } from '@/lib/account/methods';
import {
  deleteOtherSessions,
  type Device,
  findDevices,
  isRecentSignIn,
  requireRecentSignIn,
} from '@/lib/account/sessions';
import { approveAndCommit } from '@/lib/account/sign-in';
import { getMessages } from '@/lib/http/language';
import {
  type AccountOption,
  accountOf,
  checkOptionShape,
  type ForAccount,
  isOptionsObject,
} from './account-option';
import { endOneSession, endThisSession, rename, unlink } from './changes';
import { currentCaller, getSession, requireSession, turnAway } from './current-session';
import { checkDeletion, deleteOwnAccount } from './delete-account';
import { translateDevice } from './devices';
import { noticeAfterSession } from './too-late';
import { type nameParts, parseIdentity } from './verified-person';
import { actFor, type Outcome, withSession } from './with-session';

export type { AccountOption, Outcome };

/** Like `signOut()`, but it returns `account_changed` if someone else is signed in. */
export function signOut(options: ForAccount): Promise<Outcome>;
/**
 * Ends this session and deletes its cookie. Call it in a server action or a route handler. It does not
 * redirect, and does nothing for someone who is signed out.
 */
export function signOut(): Promise<void>;
export async function signOut(options?: unknown): Promise<Outcome | void> {
  const session = await getSession();
  if (!isOptionsObject(options)) return endThisSession(session);
  if (session) return actFor(session, 'sign_out', options, endThisSession);
  await endThisSession(null);
  return {};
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
  return withSession('name_edit', options, (session) => {
    checkOptionShape(options);
    return rename(session, name);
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

/** `alreadyEnded` is true if there was nothing to end. That device may have signed in again since. */
type EndedSession = Outcome<{ alreadyEnded?: true }>;

/**
 * Ends one of the user's sessions, by its ID from `listSessions()`. The ID of another user's session
 * matches nothing. Errors: `account_changed`, `invalid_request`.
 */
export function endSession(id: string, options: AccountOption): Promise<EndedSession>;
/** Without `{ account }`, it acts for whoever is signed in. */
export function endSession(id: string): Promise<EndedSession>;
export function endSession(id: string, options?: unknown): Promise<EndedSession> {
  return withSession('end_sessions', options, async (session) =>
    (await endOneSession(session, id)) ? {} : { alreadyEnded: true },
  );
}

/** Like `endOtherSessions()`, but it returns `account_changed` if someone else is signed in. */
export function endOtherSessions(options: ForAccount): Promise<Outcome>;
/** Signs the user out of every browser and app except this one. */
export function endOtherSessions(): Promise<void>;
export async function endOtherSessions(options?: unknown): Promise<Outcome | void> {
  const outcome = await withSession('end_sessions', options, deleteOtherSessions);
  if (isOptionsObject(options)) return outcome;
}

/** Whether this session's sign-in was in the last 10 minutes. Deleting, linking and unlinking need that. */
export async function hasRecentSignIn(): Promise<boolean> {
  return isRecentSignIn(await requireSession());
}

/** Asks `allowDelete`, and changes nothing. Errors: `deletion_refused`, with its sentence as `message`. */
export function canDeleteAccount(): Promise<Outcome> {
  return withSession('deletion_check', undefined, ({ user }) => checkDeletion(user.id));
}

/**
 * Deletes the signed-in user, revokes Apple's tokens and deletes the session cookie. It does not
 * redirect. Errors: `account_changed`, `deletion_refused`, `reauthentication_required`.
 */
export async function deleteAccount(
  options?: AccountOption,
): Promise<Outcome<{ revocation: Revocation | 'none' }>> {
  const session = await getSession();
  if (!session) {
    // This may be the second click of a double click. Without `account`, no message is sure to be true.
    const account = accountOf(options);
    return turnAway(account === undefined ? {} : await noticeAfterSession(account));
  }
  return actFor(session, 'account_deletion', options, async () => {
    checkOptionShape(options);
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
 * `finishAttempt` does this for you. Errors: `account_changed`, `already_linked`,
 * `reauthentication_required`, `invalid_request`.
 */
export function linkMethod(
  identity: { method: string; subject: string },
  options?: AccountOption,
): Promise<Outcome> {
  return withSession('link', options, async (session) => {
    checkOptionShape(options);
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
  return withSession('unlink', options, (session) => {
    checkOptionShape(options);
    return unlink(session, method);
  });
}
