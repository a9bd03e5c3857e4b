import { endSession } from '@/lib/account/sessions';
import { getSession, readBearerToken } from '@/lib/auth/current-session';
import { clearSessionCookies } from '@/lib/auth/session-cookie';
import { discardBody } from '@/lib/http/body';
import { checkOrigin } from '@/lib/http/origin';
import { failurePageOrJson, route, seeOther, wantsPage } from '@/lib/http/respond';
import { log } from '@/lib/log';

export const POST = route(
  'sign_out',
  async (request) => {
    await discardBody(request);
    const usesCookie = readBearerToken(request.headers) === undefined;
    // Even with no session, or another site could have us clear the cookie.
    if (usesCookie) checkOrigin(request);

    const session = await getSession();
    if (session) {
      await endSession(session.user.id, session.id);
      log('info', 'signed_out', { userId: session.user.id });
    }
    if (usesCookie) await clearSessionCookies();
    return wantsPage(request) ? seeOther('/') : new Response(null, { status: 204 });
  },
  failurePageOrJson,
);
