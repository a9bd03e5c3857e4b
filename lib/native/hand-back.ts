import type { AppTarget } from '@/lib/auth/attempt';
import type { Ending } from '@/lib/auth/ending';
import { db } from '@/lib/db';
import type { Failure, FailureCode } from '@/lib/failure';
import { messagePage } from '@/lib/http/page';
import { seeOther } from '@/lib/http/respond';
import { appendQuery } from '@/lib/query';
import { sha256 } from '@/lib/secrets';
import { SECOND } from '@/lib/time';

const CODE_LIFETIME = 60 * SECOND;

type ReturnAddress = Pick<AppTarget, 'redirectUri' | 'state'>;

/** The app gets a one-time code. The browser gets no session. */
export function appEnding(app: AppTarget): Ending {
  const { clientId, redirectUri, codeChallenge } = app;
  return {
    async store(tx, code, { grantId }) {
      const expiresAt = new Date(Date.now() + CODE_LIFETIME);
      await tx.appCode.createMany({
        data: { codeHash: sha256(code), grantId, clientId, redirectUri, codeChallenge, expiresAt },
      });
    },
    isStored: async (code) => (await db().appCode.count({ where: { codeHash: sha256(code) } })) > 0,
    succeed: async (code) => returnToApp(app, { code }),
    fail: (failure) => failToApp(app, failure),
  };
}

/** RFC 6749, section 4.1.2.1. Anything else is a `server_error`. */
const oauthErrors: Partial<Record<FailureCode, string>> = {
  cancelled: 'access_denied',
  invalid_request: 'invalid_request',
  unsupported_response_type: 'unsupported_response_type',
  apple_unavailable: 'temporarily_unavailable',
  unavailable: 'temporarily_unavailable',
  rate_limited: 'temporarily_unavailable',
};

export function failToApp(app: ReturnAddress, { code, description }: Failure): Response {
  return returnToApp(app, {
    error: oauthErrors[code] ?? 'server_error',
    error_description: description,
  });
}

function returnToApp(
  { redirectUri, state }: ReturnAddress,
  result: Record<string, string>,
): Response {
  const url = appendQuery(redirectUri, { ...result, ...(state && { state }) });
  if (/^http:/i.test(url)) return seeOther(url);

  // Android browsers may refuse to open an app without a tap, so there is a link as well.
  return messagePage({
    title: 'Back to the app',
    text: result.code
      ? 'If the app does not open by itself, tap below.'
      : 'The sign-in did not finish. You can try again in the app.',
    link: ['Open the app', url],
    script: 'onload = () => location.replace(document.links[0].href);',
  });
}
