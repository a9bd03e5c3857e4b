import { notFound } from 'next/navigation';
import { endAllSessions, requireUser } from '@/lib/auth';
import { db } from '@/lib/db';

async function requireAdmin() {
  const user = await requireUser();
  if (user.role !== 'admin') notFound();
}

async function ban(form: FormData) {
  'use server';
  await requireAdmin();
  const id = String(form.get('id'));
  await db().user.update({ where: { id }, data: { isBanned: true } });
  await endAllSessions(id);
}

export default async function Admin() {
  await requireAdmin();
  return (
    <form action={ban} className="card">
      <input name="id" aria-label="User ID" required />
      <button className="button danger">Ban</button>
    </form>
  );
}
