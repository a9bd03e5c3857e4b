import { redirect } from 'next/navigation';
import { deleteAccount, requireUser } from '@/lib/auth';

async function save() {
  'use server';
  await requireUser();
  redirect('/account');
}

async function remove(form: FormData) {
  'use server';
  const { error, revocation } = await deleteAccount({ account: form.get('account') });
  redirect(error ? `/account?error=${error}` : `/sign-in?deleted=${revocation}`);
}

export default async function Draft() {
  const { id } = await requireUser();
  return (
    <main>
      <form action={save}>
        <button>Save draft</button>
      </form>
      <form action={remove}>
        <input type="hidden" name="account" value={id} />
        <button>Delete by action</button>
      </form>
    </main>
  );
}
