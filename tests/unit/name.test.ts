import { expect, test } from 'vitest';
import { cleanName, displayName } from '@/lib/apple/name';

test.each([
  ['太郎', '山田', '山田太郎'],
  ['さくら', '佐々木', '佐々木さくら'],
  ['민준', '김', '김민준'],
  ['ジョン', 'スミス', 'ジョン スミス'],
  ['Bruce', '李', 'Bruce 李'],
  ['علی\u200cرضا', 'احمدی', 'علی\u200cرضا احمدی'],
  ['Zoe\u0308', '', 'Zoe\u0308'],
  ['👩\u200d🚀', null, '👩\u200d🚀'],
])('%s %s is shown as %s', (firstName, lastName, shown) => {
  expect(displayName(cleanName({ firstName, lastName }))).toBe(shown);
});

test('a name with nothing to see is no name', () => {
  expect(
    cleanName({ firstName: '\u200b\u3164', middleName: '\0', lastName: '\u3000' }),
  ).toBeUndefined();
});
