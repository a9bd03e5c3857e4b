import type { Transaction } from '@/lib/db';

/** Finds the invitation link in a path. Visitors can choose any path, so only the row is proof. */
export async function findInvite(tx: Transaction, path: string | null) {
  const token = /\/invite\/([\w-]+)\/?$/.exec(path ?? '')?.[1];
  if (!token) return null;
  return tx.inviteLink.findUnique({
    where: { token, expiresAt: { gt: new Date() } },
    include: { team: true },
  });
}

export async function join(tx: Transaction, userId: string, path: string | null) {
  const invite = await findInvite(tx, path);
  if (!invite) return;
  await tx.member.createMany({ data: { userId, teamId: invite.teamId }, skipDuplicates: true });
}
