import { deleteCurrentAccount } from '@/lib/auth/delete-account';
import { readBody } from '@/lib/http/body';
import { route } from '@/lib/http/respond';

export const DELETE = route('account_deletion', async (request) => {
  await readBody(request);
  const revocation = await deleteCurrentAccount(request);
  return new Response(null, { status: 204, headers: { 'apple-revocation': revocation } });
});
