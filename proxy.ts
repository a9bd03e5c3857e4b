import { type NextRequest, NextResponse } from 'next/server';
import { cookieName } from '@/lib/auth/cookies';
import { getConfig } from '@/lib/config';
import { discardBody } from '@/lib/http/body';
import { DESTINATION_HEADER } from '@/lib/http/destination';
import { checkOrigin } from '@/lib/http/origin';
import { failurePageOrJson, wantsPage } from '@/lib/http/respond';
import { contentSecurityPolicy, setPrivateHeaders } from '@/lib/http/security-headers';
import { logFailure } from '@/lib/log';
import { randomToken } from '@/lib/secrets';

// Runs before every page, and before every route that you add. It skips public/static/, and the
// starter's own routes, which make the same checks themselves, and faster. It never decides who is
// signed in.
export const config = {
  matcher:
    '/((?!_next/(?:static|image)|static/|(?:theme\\.css|icon\\.svg|api/(?:health|health/ready|cron|account|account/(?:name|end-sessions|delete)|auth/(?:session|sign-out|apple|apple/callback|apple/notifications|app/authorize|app/token|app/apple)))$).*)',
};

export async function proxy(request: NextRequest): Promise<Response> {
  const response = await admit(request).catch((error: unknown) =>
    failurePageOrJson(logFailure('request_refused', error), request),
  );
  setPrivateHeaders(response.headers);
  return response;
}

async function admit(request: NextRequest): Promise<Response> {
  await discardBody(request);
  if (request.cookies.has(cookieName('session'))) checkOrigin(request);

  const policy = contentSecurityPolicy(
    randomToken(),
    `img-src 'self' ${getConfig().buttonOrigin}`,
    "form-action 'self'",
  );

  // Next takes the nonce for its scripts from the request's copy of the policy.
  const headers = new Headers(request.headers);
  headers.set('content-security-policy', policy);

  const { pathname, search } = request.nextUrl;
  const isPerson =
    !pathname.startsWith('/api/') || (request.method === 'GET' && wantsPage(request));
  headers.set(DESTINATION_HEADER, isPerson ? pathname + search : '');

  return NextResponse.next({
    request: { headers },
    headers: { 'content-security-policy': policy },
  });
}
