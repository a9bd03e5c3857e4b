// withAuth stops a build that would lack its headers, the proxy or the migrations.
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { withAuth } from '@/lib/next/with-auth';

// These projects have no packages, and so no loader for .env files.
vi.mock('@/lib/settings/env-files');

const MIGRATION = 'prisma/migrations/1/migration.sql';
const routesIn = (app) => [`${app}/api/auth/apple/route.ts`, `${app}/(auth)/account/page.tsx`];

function headersFor(files) {
  const project = process.cwd();
  const folder = mkdtempSync(join(tmpdir(), 'siwa-layout-'));
  onTestFinished(() => {
    process.chdir(project);
    rmSync(folder, { recursive: true });
  });
  process.chdir(folder);
  for (const file of files) {
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, '');
  }
  return withAuth({}).headers();
}

test.for(['app', 'src/app'])('our pages in %s cannot be framed', async (app) => {
  const rules = await headersFor([MIGRATION, ...routesIn(app)]);
  const rule = rules.find(({ headers }) => headers.some(({ key }) => key === 'X-Frame-Options'));
  expect(rule.source).toContain('account');
});

test.for([
  ['cannot find api/auth in src/app/', [MIGRATION]],
  ['cannot find api/auth in app/', [MIGRATION, 'app/page.tsx', ...routesIn('src/app')]],
  ['move proxy.ts into src/', [MIGRATION, 'proxy.ts', ...routesIn('src/app')]],
  ['cannot find prisma/migrations', routesIn('app')],
])('the build stops with "%s"', async ([message, files]) => {
  await expect(headersFor(files)).rejects.toThrow(message);
});
