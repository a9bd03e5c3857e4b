// In Vitest, this stands in for the functions of Next.js that work only during a request.
// The request looks like a call to a server action from one of your own pages.
import { beforeEach, vi } from 'vitest';

const { origin, cookieJar } = await vi.hoisted(async () => {
  const { NextResponse } = await import('next/server');
  return { origin: 'http://localhost:3000', cookieJar: new NextResponse().cookies };
});

export const TEST_ORIGIN = origin;

export function clearCookies(): void {
  for (const { name } of cookieJar.getAll()) cookieJar.delete(name);
}

vi.mock('next/headers', () => ({
  cookies: async () => cookieJar,
  async headers() {
    const cookies = cookieJar.getAll().filter(({ value }) => value);
    return new Headers({
      accept: 'text/x-component',
      cookie: cookies.map(({ name, value }) => `${name}=${value}`).join('; '),
      host: new URL(origin).host,
      'next-action': 'test',
      origin,
    });
  },
}));

vi.mock('next/cache', () => ({
  cacheLife: vi.fn(),
  cacheTag: vi.fn(),
  io: async () => {},
  refresh: vi.fn(),
  revalidatePath: vi.fn(),
  revalidateTag: vi.fn(),
  unstable_cache: (uncached: unknown) => uncached,
  updateTag: vi.fn(),
}));

vi.mock('next/server', async (importOriginal) => ({
  ...(await importOriginal<object>()),
  after: (task: Promise<unknown> | (() => unknown)) => (typeof task === 'function' ? task() : task),
  connection: async () => {},
}));

beforeEach(() => {
  clearCookies();
  vi.clearAllMocks();
});
