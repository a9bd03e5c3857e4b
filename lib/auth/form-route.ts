import type { Session } from '@/lib/account/sessions';
import { readForm } from '@/lib/http/body';
import { DEFAULT_DESTINATION, safeDestination } from '@/lib/http/destination';
import { failurePageOrJson, route, toSignInPage, wantsPage } from '@/lib/http/respond';
import { routing } from '@/lib/settings/built';
import { requireSessionForChange } from './current-session';

/**
 * A route that one of the account page's forms posts to. It checks the origin, the session and the form's
 * `account`. If the session has ended, the person is sent to sign in, and then back to the form's page.
 */
export function formRoute(
  name: string,
  handler: (form: URLSearchParams, session: Session, request: Request) => Promise<Response>,
): (request: Request) => Promise<Response> {
  return route(
    name,
    async (request) => {
      const form = await readForm(request);
      return handler(form, await requireSessionForChange(request, form), request);
    },
    (failure, request) => {
      if (failure.code !== 'unauthorized' || !wantsPage(request)) {
        return failurePageOrJson(failure, request);
      }
      const page = URL.parse(request.headers.get('referer') ?? '')?.pathname;
      const path = page?.slice(routing.basePath.length) ?? DEFAULT_DESTINATION;
      return toSignInPage(failure, safeDestination(path));
    },
  );
}
