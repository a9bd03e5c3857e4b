import { expect, test } from 'vitest';
import { findPages } from '@/lib/next/pages';

const ours = ['(auth)/layout.tsx', '(auth)/sign-in/page.tsx', '(auth)\\account\\page.tsx'];
const policyOf = (path, ...files) =>
  findPages([...ours, ...files]).patterns.find(([pattern]) =>
    new RegExp(pattern).test(path),
  )?.[1] ?? null;

test.each([
  ['/account', [], 'auth'],
  ['/', [], 'auth'],
  ['/', ['page.tsx'], null],
  ['/', ['(shop)/page.mdx'], null],
  ['/', ['[[...slug]]/page.tsx'], null],
  ['/', ['_drafts/page.tsx', '[slug]/page.tsx', '[...rest]/page.tsx'], 'auth'],
  ['/', ['(strict)/page.tsx'], 'strict'],
  ['/account/billing', ['account/billing/page.tsx'], null],
  ['/accounts', [], null],
  ['/orders/7', ['(strict)/(shop)/orders/[id]/page.tsx'], 'strict'],
  ['/orders/new', ['(strict)/orders/[id]/page.tsx', 'orders/new/page.tsx'], null],
  ['/orders/7', ['(strict)/orders/[...rest]/page.tsx', 'orders/[id]/page.tsx'], null],
  ['/orders/7/8', ['(strict)/orders/[...rest]/page.tsx', 'orders/[id]/page.tsx'], 'strict'],
  ['/account', ['(strict)/[slug]/page.tsx'], 'auth'],
  ['/de/orders', ['[locale]/(strict)/orders/page.tsx'], 'strict'],
  ['/orders', ['[locale]/page.tsx', '[locale]/(strict)/orders/page.tsx'], 'strict'],
  ['/orders', ['orders/page.tsx', '[locale]/(strict)/orders/page.tsx'], null],
  ['/de', ['[locale]/page.tsx', '[locale]/(strict)/orders/page.tsx'], null],
  ['/help', ['(strict)/(auth)/help/page.tsx'], 'strict'],
  ['/a-b', ['(strict)/a.b/page.tsx'], null],
])('%s, with %j, has the policy %s', (path, files, policy) => {
  expect(policyOf(path, ...files)).toBe(policy);
});
