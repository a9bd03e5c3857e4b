// `{ account }`: the option with which a page says whose page it is.
import * as z from 'zod';
import type { Session } from '@/lib/account/session-lookup';
import { Failure } from '@/lib/http/failure';

/** The last argument of each function that changes the signed-in account. */
export interface ForAccount {
  /**
   * The ID of the user whom the page was rendered for. If another tab has signed in as someone
   * else since, nothing is changed, and the error is `account_changed`.
   */
  account?: FormDataEntryValue | null;
}

/** A `FormData` is allowed and ignored, so that a function can be a form's action. */
export type AccountOption = ForAccount | FormData;

/** Undefined if the option is not given. Any other value must be the user's ID. */
export function accountOf(options: unknown): unknown {
  return (options as ForAccount | null | undefined)?.account;
}

const optionsObject = z.record(z.string(), z.unknown());

/** False for a `FormData`, and for whatever else a callback is given, such as an index by `map`. */
export function isOptionsObject(options: unknown): options is Record<string, unknown> {
  return optionsObject.safeParse(options).success;
}

/** Refuses what was probably meant as the option, such as a bare ID or `{ userId }`. It would skip the check. */
export function checkOptionShape(options: unknown): void {
  if (options === undefined || options === null || options instanceof FormData) return;
  if (isOptionsObject(options) && ('account' in options || Object.keys(options).length === 0)) {
    return;
  }
  throw new Failure('invalid_request', 'the last argument must be { account }');
}

export function checkAccount(account: unknown, { user }: Session): void {
  if (account === undefined || account === user.id) return;
  const reason = 'that page was for another account than the one now signed in here';
  throw new Failure('account_changed', reason);
}
