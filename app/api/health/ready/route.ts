import { route } from '@/lib/http/respond';
import { checkMigrations } from '@/lib/migrations';

export const GET = route('readiness', async () => {
  await checkMigrations();
  return Response.json({ status: 'ready' });
});
