import { getCurrentUser } from '@/lib/auth';
import { Failure } from '@/lib/failure';
import { failureJson, route } from '@/lib/http/respond';

export const GET = route('session', async () => {
  const user = await getCurrentUser();
  // Returned, not thrown: being signed out is an ordinary answer, and not worth a log line.
  return user ? Response.json({ user }) : failureJson(new Failure('unauthorized', 'not signed in'));
});
