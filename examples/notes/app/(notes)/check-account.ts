import type { Result } from '@/app/action-form';
import { getMessages, type User } from '@/lib/auth';

/**
 * Refuses a form that was rendered for another user, since another tab may have signed in. Call it before
 * `refresh()`, which would redraw the page for whoever is signed in now.
 */
export async function refuseOtherAccount(form: FormData, user: User): Promise<Result | undefined> {
  if (form.get('account') !== user.id)
    return { error: (await getMessages()).error_account_changed };
}
