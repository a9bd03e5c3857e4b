import { requireUser } from '@/lib/auth';
import { db } from '@/lib/db';

export async function GET() {
  const user = await requireUser();
  return Response.json(await db().note.findMany({ where: { userId: user.id } }));
}

export async function POST(request: Request) {
  const user = await requireUser();
  const note = await db().note.create({ data: { userId: user.id, text: await request.text() } });
  return Response.json(note, { status: 201 });
}
