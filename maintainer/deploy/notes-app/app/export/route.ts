import { requireUser } from '@/lib/auth';
import { db } from '@/lib/db';

export async function GET() {
  const user = await requireUser();
  const notes = await db().note.findMany({ where: { userId: user.id } });
  return new Response(notes.map((note) => note.text).join('\n'));
}
