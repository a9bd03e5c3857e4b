import { refresh } from 'next/cache';
import { notFound } from 'next/navigation';
import { requireUser } from '@/lib/auth';
import { db } from '@/lib/db';
import { findInvite, join } from '@/lib/teams';

export default async function Invite({ params }: PageProps<'/invite/[token]'>) {
  const user = await requireUser();
  const path = `/invite/${(await params).token}`;
  const { team } = (await findInvite(db(), path)) ?? notFound();
  if (await db().member.count({ where: { userId: user.id, teamId: team.id } })) {
    return <h1>You are in {team.name}</h1>;
  }

  async function accept() {
    'use server';
    await join(db(), (await requireUser()).id, path);
    refresh();
  }
  return (
    <form action={accept}>
      <button className="button primary">Join {team.name}</button>
    </form>
  );
}
