import { absoluteUrl } from '@/lib/auth';

// The browser sends no session cookie with a POST from another site, so this route does not ask
// for the user. The 303 turns the request into a GET, which does carry the cookie.
export function POST(): Response {
  return Response.redirect(absoluteUrl('/paid'), 303);
}
