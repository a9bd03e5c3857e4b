import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';

/** As Docker documents it: a pattern starts at the top, and only `**` crosses folders. */
function isLeftOutOfImage(path) {
  return readFileSync('.dockerignore', 'utf8')
    .match(/^[^#\s].*/gm)
    .map((line) =>
      line
        .replaceAll('.', '\\.')
        .replace(/\*\*\/|\*/g, (stars) => (stars === '*' ? '[^/]*' : '(.*/)?')),
    )
    .some((pattern) => new RegExp(`^${pattern}(/|$)`).test(path));
}

test('no key or settings file enters an image, at any depth', () => {
  const secrets = ['AuthKey.p8', 'keys/AuthKey.p8', '.env', 'a/b/.env.local', '.dev/auth-secret'];
  expect([...secrets, 'lib/db.ts'].filter(isLeftOutOfImage)).toEqual(secrets);
});
