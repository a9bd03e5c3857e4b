import { createHmac } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import {
  type AuthorizationResponse,
  parseAuthorizationResponse,
  requireCode,
} from '@/lib/apple/authorization-response';
import { readUnverifiedSub, verifySignatureAndClaims } from '@/lib/apple/identity-token';
import { getConfig } from '@/lib/config';
import { Failure, toFailure } from '@/lib/failure';
import { DEFAULT_DESTINATION } from '@/lib/http/destination';
import { enforceRateLimit } from '@/lib/http/rate-limit';
import { seeOther } from '@/lib/http/respond';
import { logFailure } from '@/lib/log';
import { type Attempt, ATTEMPT_LIFETIME, callbackUrl, endAttempt, findAttempt } from './attempt';
import { completeSignIn } from './complete';
import { getSession } from './current-session';
import type { Ending } from './ending';
import { dropParkedName, findParkedName, parkName } from './parked-name';
import { REPOSTED, repostPage } from './repost';

/** Step 2: match Apple's response to an attempt, and end it one way or the other. */
export async function handleCallback(
  request: Request,
  parameters: URLSearchParams,
  chooseEnding: (attempt: Attempt) => Ending,
): Promise<Response> {
  const { apple } = getConfig();
  const response = parseAuthorizationResponse(parameters);
  const attempt = await findAttempt(response.state);

  if (!attempt) {
    if (request.method === 'POST' && !parameters.has(REPOSTED)) return repostPage(parameters);
    await parkNameIfSigned(response);
    // The Back button posts a finished sign-in again. To the person, nothing has gone wrong.
    if (await getSession()) return seeOther(DEFAULT_DESTINATION);
    throw new Failure('expired', 'no attempt matches the state');
  }

  const ending = chooseEnding(attempt);
  // The state matched, so this is good enough to park a name under. Only a verified token collects it.
  let sub = response.idToken && readUnverifiedSub(response.idToken);
  try {
    const code = requireCode(apple, response);
    if (Date.now() - attempt.startedAt > ATTEMPT_LIFETIME) {
      throw new Failure('expired', 'the attempt is too old');
    }
    await enforceRateLimit(request);

    // The session token, or the app's code: 256 bits from the attempt's random secret. A double
    // click posts the callback twice, and this way both requests arrive at the same token.
    const token = createHmac('sha256', attempt.secret).update(code).digest('base64url');
    await completeSignIn({
      audiences: [apple.clientId],
      code,
      idToken: response.idToken,
      expectedNonce: attempt.nonce,
      redirectUri: callbackUrl(),
      async findName(verifiedSub) {
        sub = verifiedSub;
        return response.name ?? findParkedName(verifiedSub);
      },
      store: (tx, signedIn) => ending.store(tx, token, signedIn),
    }).catch(async (error: unknown) => {
      const isCodeSpent = toFailure(error).code === 'invalid_grant';
      if (!isCodeSpent || !(await waitForTwin(ending, token))) throw error;
    });

    await endAttempt(attempt);
    if (sub) await dropParkedName(sub);
    return await ending.succeed(token);
  } catch (error) {
    if (sub && response.name) await parkName(sub, response.name);
    return ending.fail(logFailure('sign_in_failed', error));
  }
}

/** The other request of a double click has spent the code, and may still be storing the result. */
async function waitForTwin(ending: Ending, token: string): Promise<boolean> {
  for (const pause of [0, 100, 200, 400, 800, 1500]) {
    await sleep(pause);
    if (await ending.isStored(token)) return true;
  }
  return false;
}

/** With no attempt to go by, only Apple's signature can say whose name this is. */
async function parkNameIfSigned({ name, idToken }: AuthorizationResponse): Promise<void> {
  if (!name || !idToken) return;
  const { apple } = getConfig();
  const expected = { label: 'id_token' as const, audiences: [apple.clientId] };
  const verified = await verifySignatureAndClaims(apple, idToken, expected).catch(() => undefined);
  if (verified) await parkName(verified.claims.sub, name);
}
