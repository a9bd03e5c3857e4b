import { deleteCurrentAccount } from '@/lib/auth/delete-account';
import { readForm } from '@/lib/http/body';
import { failurePageOrJson, route, seeOther } from '@/lib/http/respond';

const PAGE = '/account/delete';

export const POST = route(
  'account_deletion',
  async (request) => {
    if ((await readForm(request)).get('confirm') !== 'yes') return seeOther(PAGE);
    return seeOther(`/?deleted=${await deleteCurrentAccount(request)}`);
  },
  (failure, request) =>
    failure.code === 'reauthentication_required'
      ? seeOther(PAGE)
      : failurePageOrJson(failure, request),
);
