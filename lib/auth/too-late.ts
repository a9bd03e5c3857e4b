// What to tell someone whose form or server action arrives after their session has ended.
import * as z from 'zod';
import { authDb } from '@/lib/db';
import type { SignInNotice } from '@/lib/http/destination';

/**
 * `account` is the user whom the page was rendered for. If that user is gone, as after the first click of
 * a double click on "Delete my account", "nothing was changed" would be false. And a new sign-in would
 * open a new account. The database decides, so every instance says the same.
 */
export async function noticeAfterSession(account: unknown): Promise<SignInNotice> {
  const { data: id } = z.guid().safeParse(account);
  const isDeleted =
    id && !(await authDb().user.findUnique({ where: { id }, select: { id: true } }));
  return isDeleted ? { deleted: 'none' } : { error: 'unauthorized' };
}
