import { refusePrefetch, startSignIn } from '@/lib/auth/attempt';
import { safeDestination } from '@/lib/http/destination';
import { failurePageOrJson, route } from '@/lib/http/respond';

export const GET = route(
  'sign_in_start',
  async (request) => {
    refusePrefetch(request);
    const returnTo = safeDestination(new URL(request.url).searchParams.get('return_to'));
    return startSignIn(request, { returnTo });
  },
  failurePageOrJson,
);
