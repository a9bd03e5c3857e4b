import { startAttempt } from '@/lib/auth';

function start(request: Request): Promise<Response> {
  return startAttempt('passkey', request, ({ state }) => ({
    url: `/passkey?${new URLSearchParams({ state })}`,
  }));
}

export const GET = start;
export const POST = start;
