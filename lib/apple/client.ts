import type { KeyObject } from 'node:crypto';
import { describeError, Failure } from './failure';

/**
 * The issuer of Apple's tokens and the origin of its endpoints. It is fixed here on purpose: Apple's
 * discovery document once named another issuer than its tokens did, and broke those who read it.
 */
export const APPLE_ORIGIN = 'https://appleid.apple.com';

export interface AppleConfig {
  origin: string;
  /** The Services ID, used on the web and for apps that sign in through a browser. */
  clientId: string;
  /** The client IDs of native iOS apps. */
  bundleIds: string[];
  teamId: string;
  keyId: string;
  privateKey: KeyObject;
  scope: 'name email' | 'name' | 'email' | 'none';
  responseMode: 'form_post' | 'query' | 'fragment';
  responseType: 'code id_token' | 'code';
  /** Added to the reason when Apple does not answer. */
  networkHint?: string;
}

export const clientIdsOf = (apple: AppleConfig): string[] => [apple.clientId, ...apple.bundleIds];

/** Every call to Apple. It never retries, since a code works once, and never follows a redirect. */
export async function callApple(
  apple: AppleConfig,
  path: string,
  call: { form?: Record<string, string>; bearer?: string; timeoutMs: number },
): Promise<{ status: number; headers: Headers; body: string }> {
  const { form, bearer, timeoutMs } = call;
  // Not AbortSignal.timeout(): its timer runs on after the answer, and keeps the whole request in memory.
  const timeout = new AbortController();
  const timer = setTimeout(() => timeout.abort(), timeoutMs);
  try {
    const response = await fetch(apple.origin + path, {
      method: form ? 'POST' : 'GET',
      body: form && new URLSearchParams(form),
      headers: {
        accept: 'application/json',
        'user-agent': 'sign-in-with-apple-starter',
        ...(bearer && { authorization: `Bearer ${bearer}` }),
      },
      redirect: 'manual',
      cache: 'no-store',
      signal: timeout.signal,
    });
    return { status: response.status, headers: response.headers, body: await response.text() };
  } catch (error) {
    const cause = timeout.signal.aborted ? `timed out after ${timeoutMs} ms` : describeError(error);
    const reason = `${path} did not answer: ${cause}${apple.networkHint ?? ''}`;
    throw new Failure('apple_unavailable', reason);
  } finally {
    clearTimeout(timer);
  }
}
