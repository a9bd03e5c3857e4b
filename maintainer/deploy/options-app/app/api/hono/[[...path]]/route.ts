import { Hono } from 'hono';
import { getCurrentUser } from '@/lib/auth';

const app = new Hono().get('*', async (context) => {
  const user = await getCurrentUser();
  return user ? context.json({ name: user.name }) : context.body(null, 401);
});

export const GET = (request: Request) => app.fetch(request);
