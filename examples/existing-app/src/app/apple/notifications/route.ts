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
    // If your user has another way to sign in, remove only their link to Apple.
    deleteUser(user);
  } else if (type === 'consent-revoked') {
    // A notification can come late or twice, when the person has already consented again.
    if (time >= user.apple.signedInAt) endSessionsOf(user);
  } else {
    user.apple.canReceiveMail = type === 'email-enabled';
  }
}
