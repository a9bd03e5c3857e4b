import { refresh } from 'next/cache';
import { notFound } from 'next/navigation';
import { getMessages, requireUser } from '@/lib/auth';
import { db } from '@/lib/db';
import { findInvite, join } from '@/lib/teams';
import { Form } from '../../form';

export default async function Invite({ params }: PageProps<'/invite/[token]'>) {
  const user = await requireUser();
  const path = `/invite/${(await params).token}`;
  const { team } = (await findInvite(db(), path)) ?? notFound();
  if (await db().member.count({ where: { userId: user.id, teamId: team.id } })) {
    return <h1>You are in {team.name}</h1>;
  }

  async function accept(form: FormData): Promise<string | undefined> {
    'use server';
    const { id } = await requireUser();
    if (form.get('account') !== id) return (await getMessages()).error_account_changed;
    await join(db(), id, path);
    refresh();
  }
  return (
    <Form action={accept} account={user.id}>
      <button className="button primary">Join {team.name}</button>
    </Form>
  );
}
