import { once } from 'node:events';
import { findPort } from '@/scripts/lib/processes';
import { Server } from '@/tests/support/server';
import { expect, test } from './fixtures';

test('bad settings stop the server with one list, and no value', async () => {
  const server = new Server(await findPort(), {
    AUTH_SECRET: 'hunter2',
    APPLE_RESPONSE_MODE: 'query',
  });
  expect(await once(server.process, 'close')).toEqual([1, null]);
  for (const phrase of [
    'APP_URL is not set',
    'DATABASE_URL is not set',
    'AUTH_SECRET must be 32',
    'APPLE_PRIVATE_KEY is not set',
    'Apple requires form_post',
  ]) {
    expect(server.output().split(phrase)).toHaveLength(2);
  }
  expect(server.output()).not.toContain('hunter2');
});

test('a visitor on another host name is moved before any cookie is set, and only once', async ({
  site,
}) => {
  // This is also what a proxy that hides the real host looks like.
  const visitor = site.visitor({ 'x-forwarded-host': 'www.example.com' });
  const moved = await visitor.fetch('/api/auth/apple?return_to=/a');
  const path = moved.headers.get('location');
  expect([path, visitor.cookieHeader()]).toEqual([
    `${site.url}/api/auth/apple?return_to=%2Fa&moved=1`,
    '',
  ]);
  expect(await visitor.signIn(site.person(), { path })).toBe('/a');
});

test('the server is ready only when every migration is applied', async ({ site }) => {
  const ready = async () => (await fetch(`${site.url}/api/health/ready`)).status;
  expect(await ready()).toBe(200);
  await site.sql('UPDATE _prisma_migrations SET finished_at = NULL');
  expect(await ready()).toBe(503);
  await site.sql('UPDATE _prisma_migrations SET finished_at = now()');
});
