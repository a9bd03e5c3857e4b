import * as z from 'zod';

/** For a function that takes a user's ID from the adopter's code, which may pass anything. */
export function checkUserId(functionName: string, userId: unknown): void {
  if (!z.guid().safeParse(userId).success) throw new TypeError(`${functionName} needs a user ID`);
}
