// What we rely on that Next does not promise. maintainer/next-internals.md lists it all, with the other tests.
import { forbidden } from 'next/navigation';
import { expect, test, vi } from 'vitest';
import { wrongOrigin } from '@/lib/http/origin';

test("the digest of our 403 is that of Next's forbidden()", () => {
  vi.stubEnv('__NEXT_EXPERIMENTAL_AUTH_INTERRUPTS', '1');
  expect(forbidden).toThrow(expect.objectContaining({ digest: wrongOrigin().digest }));
});
