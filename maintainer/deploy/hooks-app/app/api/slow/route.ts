import { db } from '@/lib/db';

/** One of the adopter's own queries, which takes as many seconds as the URL says. */
export async function GET(request: Request) {
  const seconds = Number(new URL(request.url).searchParams.get('seconds'));
  await db().$executeRaw`SELECT pg_sleep(${seconds})`;
  const [settings] = await db().$queryRaw<unknown[]>`SHOW statement_timeout`;
  return Response.json(settings);
}
