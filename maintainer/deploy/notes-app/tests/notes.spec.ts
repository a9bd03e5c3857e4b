import { expect, test } from '@/tests/fixtures';

test('a new user finds a first note', async ({ page, signIn }) => {
  await signIn({ firstName: 'Robin' });
  await page.goto('/notes');
  await expect(page.getByRole('listitem')).toHaveText(['Hello, Robin Sample']);
});

test('someone with no invitation stays out', async ({ signIn }) => {
  await expect(signIn({ email: 'stranger@example.org' })).rejects.toThrow('not_allowed');
});
