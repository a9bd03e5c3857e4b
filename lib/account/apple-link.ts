// `User.appleSub` is a required column. For a user without Apple, it holds "!" and random text, which
// no ID token can match.
import { randomUUID } from 'node:crypto';

export const noAppleSub = (): string => `!${randomUUID()}`;

export const hasApple = (user: { appleSub: string }): boolean => !user.appleSub.startsWith('!');

/** `hasApple` as a filter for a query's `where`. */
export const withApple = { NOT: { appleSub: { startsWith: '!' } } };
