import { describeError, Failure } from '@/lib/apple/failure';
import { english } from '@/lib/auth/messages';
import { explainDatabaseError } from '@/lib/database/causes';

export * from '@/lib/apple/failure';

/** The codes that the sign-in page can get in `?error=`. */
const signInCodes = [
  'cancelled',
  'expired',
  'invalid_response',
  'apple_unavailable',
  'misconfigured',
  'unavailable',
  'rate_limited',
  'not_allowed',
  'unauthorized',
] as const;

type SignInCode = (typeof signInCodes)[number];

/** What `?error=CODE` on the sign-in page means, in English. */
export const signInMessages = Object.fromEntries(
  signInCodes.map((code) => [code, english[`error_${code}`]]),
) as Record<SignInCode, string>;

export function isSignInCode(code: unknown): code is SignInCode {
  return signInCodes.includes(code as SignInCode);
}

/** Any error that we did not expect counts as `unavailable`. */
export function toFailure(error: unknown): Failure {
  if (error instanceof Failure) return error;
  const reason = explainDatabaseError(error) ?? describeError(error);
  return new Failure('unavailable', reason).causedBy(error);
}
