import { startAttempt } from '@/lib/auth';

function start(request: Request): Promise<Response> {
  return startAttempt('passkey', request, async ({ state, purpose }) => ({
    url: `/login/passkey?${new URLSearchParams({ state, purpose })}`,
  }));
}

export const GET = start;
export const POST = start;
