import { absoluteUrl, finishAttempt, startAttempt } from '@/lib/auth';

/** A sign-in method whose provider knows one person, and asks them nothing. */
export async function GET(request: Request) {
  const state = new URL(request.url).searchParams.get('state');
  if (!state) {
    return startAttempt('other', request, (attempt) => ({
      url: `/api/auth/test-method?state=${attempt.state}`,
    }));
  }
  const { redirectTo } = await finishAttempt('other', state, () => ({ subject: 'the one' }));
  return new Response(null, { status: 303, headers: { location: absoluteUrl(redirectTo) } });
}

export const POST = GET;
