import { expect, test } from '@/tests/fixtures';

test('a member adds a note', async ({ page, signIn }) => {
  await signIn({ columns: { termsAcceptedAt: new Date() } });
  await page.goto('/notes');
  await page.getByLabel('New note').fill('Buy milk');
  await page.getByRole('button', { name: 'Add' }).click();
  await expect(page.getByRole('listitem')).toContainText('Buy milk');
});

test('a new user has to accept the terms first', async ({ page, signIn }) => {
  await signIn();
  await page.goto('/settings');
  await expect(page.getByLabel('I accept these terms')).toBeVisible();
});

test('someone with no invitation stays out', async ({ signIn }) => {
  await expect(signIn({ email: 'stranger@example.org' })).rejects.toThrow('not_allowed');
});
