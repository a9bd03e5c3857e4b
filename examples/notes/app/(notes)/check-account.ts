import type { Result } from '@/app/action-form';
import { getMessages, requireUser } from '@/lib/auth';

/**
 * Refuses a form that was rendered for another user, since another tab may have signed in. Call it first: a
 * redirect or `refresh()` would show a page for whoever is signed in now.
 */
export async function refuseOtherAccount(form: FormData): Promise<Result | undefined> {
  const user = await requireUser();
  if (form.get('account') === user.id) return undefined;
  return { error: (await getMessages()).error_account_changed };
}
