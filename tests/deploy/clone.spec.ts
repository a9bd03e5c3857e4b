// These clone the last commit, so commit before running them.
import { once } from 'node:events';
import {
  appendFileSync,
  existsSync,
  mkdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { createServer } from 'node:net';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { findPort } from '@/scripts/lib/processes';
import { watchErrors } from '../e2e/fixtures';
import { exercisePlayground } from '../support/playground';
import { expect, membersOf, signInAsSam, test, waitForPage } from './helpers';

const ownFiles = {
  'app/orders/[id]/page.tsx': `import { requireUser } from '@/lib/auth';
    import { AppleButton } from '../../_components/apple-button';
    export default async function Page() {
      const user = await requireUser();
      return <main><h1>Orders of {user.name}</h1><AppleButton src="/icon.svg" darkSrc="/icon.svg?dark" /></main>;
    }`,
  'app/api/orders/route.ts': `import { requireUser } from '@/lib/auth';
    import { route } from '@/lib/http/respond';
    export const GET = async () => Response.json({ owner: (await requireUser()).name });
    export const POST = route('order', GET);`,
};

test('a fresh clone runs with no set-up, and stops and starts cleanly', async ({
  page,
  folder,
  start,
  run,
}) => {
  await run(['git', 'clone', pathToFileURL(process.cwd()).href, '.']);
  await run('npm install');

  // The port that it asks for is taken, so it moves to the next.
  const busy = createServer()
    .listen(await findPort(31_000), '127.0.0.1')
    .unref();
  await once(busy, 'listening');
  const env = { PORT: busy.address().port };
  const url = `http://localhost:${await findPort(env.PORT)}`;
  async function startDev() {
    const dev = start('npm run dev', { env });
    await expect.poll(dev.output, { timeout: 60_000 }).toContain('Ready in');
    await waitForPage(dev, url);
    return dev;
  }
  const expectGone = (dev) =>
    expect.poll(() => membersOf(dev.pid), { timeout: 20_000 }).toEqual([]);
  const startedAt = Date.now();
  let dev = await startDev();
  console.log(`The first page came ${(Date.now() - startedAt) / 1000} s after npm run dev.`);
  expect(dev.output()).toMatch(/is busy[^]*the simulator[^]*embedded PostgreSQL/);

  await test.step('sign-in and the playground, with no console error', async () => {
    const errors = watchErrors(page);
    await page.goto(url);
    await signInAsSam(page);
    await expect(page.getByRole('heading', { level: 1 })).toHaveText('Sam Sample');
    await exercisePlayground(page, url);
    expect(errors).toEqual([]);
  });

  await test.step('the desktop client prints the user', async () => {
    const desktop = start('npm run desktop');
    await expect.poll(desktop.output).toContain('code_challenge');
    await page.goto(/http\S+/.exec(desktop.output())[0]);
    await page.getByRole('button', { name: 'Continue' }).click();
    expect(await desktop.closed).toEqual([0, null]);
    expect(desktop.output()).toContain('"name": "Sam Sample"');
  });

  await test.step('Ctrl-C leaves no process and no file', async () => {
    process.kill(-dev.pid, 'SIGINT');
    await expectGone(dev);
    expect(await run('git status --porcelain')).toBe('');
  });

  await test.step('a hard kill of any part blocks nothing and loses nothing', async () => {
    const launcher = () =>
      membersOf(dev.pid).findLast(({ command }) => /^node .*scripts\/dev\.ts/.test(command)).pid;
    for (const victim of [() => -dev.pid, launcher]) {
      dev = await startDev();
      process.kill(victim(), 'SIGKILL');
      await expectGone(dev);
    }
    // With npm alone killed, the rest runs on until the next start takes over.
    const orphan = await startDev();
    process.kill(orphan.pid, 'SIGKILL');
    dev = await startDev();
    await expectGone(orphan);
    await page.goto(`${url}/account`);
    await expect(page.getByRole('heading', { level: 1 })).toHaveText('Sam Sample');
    await page.goto(`${url}/api/auth/apple`);
    await expect(page.getByText('already uses the app')).toBeVisible();
  });

  await test.step('the schema can change while it runs', async () => {
    appendFileSync(join(folder, 'prisma/schema.prisma'), '\nmodel Note {\n  id Int @id\n}\n');
    expect(await run('npm run db:change -- --name notes')).toMatch(
      /Applying migration `\d+_notes`/,
    );
  });

  await test.step('one line protects a new page and a new route', async () => {
    for (const [path, source] of Object.entries(ownFiles)) {
      mkdirSync(dirname(join(folder, path)), { recursive: true });
      writeFileSync(join(folder, path), source);
    }
    for (const method of ['GET', 'POST']) {
      await expect
        .poll(async () => (await fetch(`${url}/api/orders`, { method })).status, {
          timeout: 30_000,
        })
        .toBe(401);
    }
    for (const [path, text] of [
      ['/api/orders?x=1', '{"owner":"Sam Sample"}'],
      ['/orders/7?x=1', 'Orders of Sam Sample'],
    ]) {
      await page.context().clearCookies();
      await page.goto(url + path);
      await signInAsSam(page);
      await expect(page).toHaveURL(url + path);
      await expect(page.getByText(text)).toBeVisible();
    }
    const shownImage = () => page.locator('main img').evaluate((img) => img.currentSrc);
    await expect.poll(shownImage).toBe(`${url}/icon.svg`);
    await page.emulateMedia({ colorScheme: 'dark' });
    await expect.poll(shownImage).toBe(`${url}/icon.svg?dark`);
    process.kill(-dev.pid, 'SIGINT');
    await expectGone(dev);
  });

  await test.step('half a set of Apple settings is an error', async () => {
    writeFileSync(join(folder, '.env.local'), 'APPLE_CLIENT_ID=com.example.web\n');
    const half = start('npm run dev', { env });
    expect([(await half.closed)[0], half.output()]).toEqual([
      1,
      expect.stringContaining('APPLE_TEAM_ID is not set'),
    ]);
  });

  const pointer = join(folder, '.dev/postgres/moved-to.txt');
  if (existsSync(pointer)) rmSync(readFileSync(pointer, 'utf8'), { recursive: true });
});
