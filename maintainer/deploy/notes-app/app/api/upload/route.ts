import { requireUser } from '@/lib/auth';

export async function POST(request: Request) {
  const user = await requireUser();
  const file = await request.blob();
  return Response.json({ owner: user.id, bytes: file.size });
}
