import { startAttempt } from '@/lib/auth';

function start(request: Request): Promise<Response> {
  return startAttempt('email', request, async ({ state }) => ({
    url: `/login/email?${new URLSearchParams({ state })}`,
  }));
}

export const GET = start;
export const POST = start;
