// This route also matches /_next/static/FILE, and the path of public/static/default.png.
import { requireUser } from '@/lib/auth';

export async function GET() {
  return Response.json(await requireUser());
}
