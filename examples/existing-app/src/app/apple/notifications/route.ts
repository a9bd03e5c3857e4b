import { type AppleEvent, Failure } from '@/lib/apple';
import { apple } from '@/lib/apple-sign-in';
import { deleteUser, endSessionsOf, findUserByAppleSub, tables } from '@/lib/demo-users';

export async function POST(request: Request): Promise<Response> {
  try {
    const event = await apple.verifyNotification(request);
    if (event) applyEvent(event);
    return new Response();
  } catch (error) {
    if (!(error instanceof Failure)) throw error;
    console.error(error.message);
    return Response.json({ error: error.code }, { status: error.status });
  }
}

function applyEvent({ type, sub, time }: AppleEvent): void {
  if (type === 'account-deleted') tables.appleNames.delete(sub);
  const user = findUserByAppleSub(sub);
  if (!user?.apple) return;

  if (type === 'account-deleted') {
    if (!user.hasOtherSignIn) return deleteUser(user);
    endSessionsOf(user);
    user.apple = null;
    return;
  }

  // A notification can come late or twice, when the person has already consented again.
  if (type === 'consent-revoked') endSessionsOf(user, time);
  if (time < user.apple.lastEventAt) return;
  user.apple.lastEventAt = time;
  user.apple.isForwardingOff = type === 'email-disabled';
}
