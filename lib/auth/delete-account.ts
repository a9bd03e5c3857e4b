import { deleteAccount, type Revocation } from '@/lib/account/delete';
import { isRecentSignIn } from '@/lib/account/sessions';
import { Failure } from '@/lib/failure';
import { requireSessionForChange } from './current-session';
import { clearSessionCookies } from './session-cookie';

export async function deleteCurrentAccount(request: Request): Promise<Revocation> {
  const session = await requireSessionForChange(request);
  if (!isRecentSignIn(session)) {
    throw new Failure('reauthentication_required', 'sign in again, then delete the account');
  }
  const revocation = await deleteAccount(session.user.id);
  await clearSessionCookies();
  return revocation;
}
