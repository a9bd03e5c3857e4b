import { deleteAccount } from '@/lib/auth';
import { formRoute } from '@/lib/auth/form-route';
import { signInPath } from '@/lib/http/destination';
import { seeOther } from '@/lib/http/respond';

export const POST = formRoute('account_deletion', async (form, { user }) => {
  if (form.get('confirm') !== user.id) return seeOther('/account/delete');
  const result = await deleteAccount();
  // After a refusal, the page itself says why, or asks the person to sign in again.
  return seeOther(result.error ? '/account/delete' : signInPath({ deleted: result.revocation }));
});
