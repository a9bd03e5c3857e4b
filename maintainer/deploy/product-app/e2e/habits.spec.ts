import { db } from '@/lib/db';
import { oldPathsResolve } from '@/lib/old-paths';
import { expect, test } from '@/tests/fixtures';

test('a paying user adds a habit', async ({ page, signIn }) => {
  const { id } = await signIn({ firstName: 'Robin' });
  await db().user.update({ where: { id }, data: { plan: 'pro' } });
  await page.goto('/habits');
  await expect(page.getByRole('banner')).toContainText('Robin Sample (pro)');
  await page.getByLabel('Name').fill('Read');
  await page.getByRole('button', { name: 'Add' }).click();
  await expect(page.getByRole('listitem')).toHaveText(['Drink water', 'Read']);
});

test('old import paths resolve, here and on the landing page', async ({ page }) => {
  await page.goto('/');
  await expect(page.getByRole('heading')).toHaveAttribute('data-old-paths', 'true');
  expect(oldPathsResolve).toBe(true);
});
