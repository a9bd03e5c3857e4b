// What the example product must do, in development, in production and with cacheComponents.
import { createHash, randomBytes } from 'node:crypto';
import { BUTTON_ORIGIN } from '@/lib/apple/button';
import { buttonImage } from '@/tests/apple-simulator/button-images';
import { watchErrors } from '../e2e/fixtures';
import { expect, signInAsSam, test } from './helpers';

export const WIDGETS = 'https://widgets.example.com';
const MB = 1024 * 1024;

/** Playwright answers for the third party, and for Apple's image. The page's policy still applies. */
export async function playThirdParties(context) {
  await context.route(`${WIDGETS}/**`, (route) => {
    const headers = { 'access-control-allow-origin': '*' };
    const script = `fetch('${WIDGETS}/beacon').then(() => (window.tracked = true))`;
    return route.request().url().endsWith('.js')
      ? route.fulfill({ contentType: 'text/javascript', body: script })
      : route.fulfill({ contentType: 'text/html', headers, body: '<p>Third party</p>' });
  });
  await context.route(`${BUTTON_ORIGIN}/**`, async (route) => {
    const image = await buttonImage(new URL(route.request().url()));
    await route.fulfill({ body: Buffer.from(await image.arrayBuffer()) });
  });
}

export async function driveProduct(browser, url, { isDevelopment = false } = {}) {
  const context = await browser.newContext({ baseURL: url });
  await playThirdParties(context);
  const page = await context.newPage();
  const errors = watchErrors(page);
  const slowly = expect.configure({ timeout: 60_000 });
  const heading = (text) => slowly(page.getByRole('heading', { level: 1 })).toHaveText(text);
  const follow = (name) => page.getByRole('link', { name }).first().click();
  let policy;
  page.on('response', (response) => {
    if (response.request().isNavigationRequest() && response.frame() === page.mainFrame()) {
      policy = response.headers()['content-security-policy'];
    }
  });
  async function expectThirdParties() {
    await heading('Pricing');
    await slowly
      .poll(() => page.evaluate('[window.theme, window.tracked]').catch(String))
      .toEqual(['inline', true]);
    await slowly(page.frameLocator('main iframe').getByText('Third party')).toBeVisible();
    expect([await page.locator('main img').evaluate((img) => img.naturalWidth), policy]).toEqual([
      8,
      undefined,
    ]);
  }

  await test.step("the landing page, with Tailwind over the theme's classes", async () => {
    await page.goto('/');
    await slowly(page.getByRole('link', { name: 'Continue with Apple' })).toBeVisible();
    await expect(page.locator('h1')).toHaveCSS('font-size', '48px');
    await expect(page.locator('h1')).toHaveCSS('margin-top', '32px');
    await expect(page.locator('main')).toHaveCSS('border-top-left-radius', '16px');
    await expect(page.locator('main')).toHaveCSS('padding-top', '40px');
  });

  await test.step('a protected page, the welcome page and an upload by server action', async () => {
    await page.goto('/notes?from=mail');
    await heading('Sign in');
    await signInAsSam(page);
    await heading('Welcome, Sam');
    await follow('Get started');
    await slowly(page).toHaveURL('/notes?from=mail');
    await slowly(page.getByRole('button', { name: 'Sam Sample' })).toBeVisible();
    await page.getByLabel('Note', { exact: true }).fill('Photo');
    await page
      .getByLabel('Attachment')
      .setInputFiles({ name: 'a.png', mimeType: 'image/png', buffer: randomBytes(500_000) });
    await page.getByRole('button', { name: 'Add' }).click();
    await slowly(page.getByRole('listitem')).toHaveText([
      'Hello, Sam Sample',
      'Photo (500000 bytes)',
    ]);
  });

  await test.step('third parties, and one request for two useUser()s', async () => {
    const asked = [];
    page.on(
      'request',
      (request) => request.url().endsWith('/api/auth/user') && asked.push(request),
    );
    await page.goto('/pricing');
    await expectThirdParties();
    await expect(page.getByRole('button', { name: 'You are a member' })).toHaveCSS(
      'color',
      'rgb(255, 255, 255)',
    );
    expect(asked).toHaveLength(1);
    await page.getByRole('button', { name: 'Buy' }).click();
    await expect(page).toHaveURL(`${WIDGETS}/pay`);
  });

  await test.step('each page has its own policy after <Link>, router.push() and Back', async () => {
    await page.goto('/pricing');
    await expectThirdParties();
    await follow('Checkout');
    await heading('Checkout');
    await slowly
      .poll(() => page.evaluate('[window.theme, window.tracked]').catch(String))
      .toEqual([undefined, true]);
    expect(policy).toMatch(/default-src 'self' https:\/\/widgets.*script-src 'nonce-/);
    await follow('Back to the prices');
    await expectThirdParties();

    await follow('Checkout');
    await heading('Checkout');
    await page.waitForLoadState('networkidle');
    await page.evaluate('history.back()');
    await expectThirdParties();

    await page.getByRole('button', { name: 'You are a' }).click();
    await heading('Sam Sample');
    await page.evaluate('history.back()');
    await expectThirdParties();
  });

  const { request } = context;
  await test.step('bodies arrive whole, or get 413', async () => {
    const send = (body) => fetch(`${url}/api/webhook`, { method: 'POST', body, duplex: 'half' });
    for (const size of [200_000, 10 * MB]) {
      const bytes = randomBytes(size);
      for (const body of [bytes, new Blob([bytes]).stream()]) {
        expect(await (await send(body)).json()).toEqual({
          sha256: createHash('sha256').update(bytes).digest('hex'),
        });
      }
    }
    for (const bytes of [Buffer.alloc(10 * MB + 1), Buffer.alloc(30 * MB)]) {
      for (const body of [bytes, new Blob([bytes]).stream()]) {
        expect((await send(body)).status).toBe(413);
      }
    }
    const upload = await request.post('/api/upload', {
      data: randomBytes(5 * MB),
      headers: { origin: url },
    });
    expect(await upload.json()).toMatchObject({ bytes: 5 * MB });
  });

  await test.step("caching is Next's and the route's own, unless the visitor is signed in", async () => {
    const signedOut = async (path) => Object.fromEntries((await fetch(url + path)).headers);
    const signedIn = async (path) => (await request.get(path)).headers();
    for (const headersOf of [signedOut, signedIn]) {
      expect((await headersOf('/api/prices'))['cache-control']).toBe('public, max-age=600');
      expect((await headersOf('/robots.txt'))['cache-control']).toBe('public, max-age=0');
      expect((await headersOf('/.well-known/apple-app-site-association'))['content-type']).toBe(
        'application/json',
      );
      const pricing = await headersOf('/pricing');
      expect([pricing['content-security-policy'], pricing['referrer-policy']]).toEqual([
        undefined,
        undefined,
      ]);
    }
    if (!isDevelopment) {
      expect((await signedOut('/pricing'))['cache-control']).toMatch(/^s-maxage=\d+/);
    }
    expect((await signedOut('/login'))['x-frame-options']).toBe('DENY');
    expect((await signedOut('/api/feed'))['cdn-cache-control']).toBe('public, s-maxage=600');
    const feed = await request.get('/api/feed');
    expect([await feed.text(), feed.headers()]).toMatchObject([
      'For Sam Sample',
      {
        'cache-control': 'no-store',
        'cdn-cache-control': 'no-store',
        'surrogate-control': 'no-store',
      },
    ]);
    for (const path of [
      '/api/notes',
      '/export',
      '/api/account/plan',
      ...(isDevelopment ? [] : ['/notes', '/pricing']),
    ]) {
      expect((await signedIn(path))['cache-control'], path).toContain('no-store');
    }
  });

  await test.step('another origin cannot use the cookie, in the proxy or out of it', async () => {
    for (const [method, path] of [
      ['POST', '/api/notes'],
      ['POST', '/api/account/plan'],
      ['PUT', '/api/account/plan'],
    ]) {
      for (const token of [undefined, 'undefined', 'x'.repeat(43)]) {
        // Only the proxy and checkOrigin know the method. Past them, it takes a browser's `Origin`.
        const unnamed = method === 'PUT' || token?.length === 43 ? 'null' : undefined;
        const status = async (origin) => {
          const headers = {
            ...(origin && { origin }),
            ...(token && { authorization: `Bearer ${token}` }),
          };
          return (await request.fetch(path, { method, headers })).status();
        };
        expect(
          [await status(WIDGETS), await status(unnamed), (await status(url)) < 300],
          `${method} ${path}`,
        ).toEqual([403, 403, true]);
      }
    }
  });

  await test.step('useUser() tells an outage from a sign-out in another tab', async () => {
    const name = page.getByRole('button', { name: 'Sam Sample' });
    const button = page.getByRole('link', { name: 'Continue with Apple' });
    await page.goto('/');
    await expect(name).toBeVisible();
    const other = await context.newPage();
    await other.goto('/account');
    await other.getByRole('button', { name: 'Sign out' }).click();
    await expect(other).toHaveURL('/login');
    await slowly(button).toBeVisible();
    expect(errors).toEqual([]);

    await page.route('**/api/auth/user', (route) => route.fulfill({ status: 503 }));
    await page.reload();
    await expect(page.getByText('Cannot reach the server')).toBeVisible();
    await expect(button).toBeHidden();
  });

  await test.step('a route brings a person back, and gives a program 401', async () => {
    expect((await request.get('/api/notes')).status()).toBe(401);
    // The second is outside the proxy, which alone knows the way back.
    for (const [path, end] of [
      ['/export?all=1', '/export?all=1'],
      ['/api/account/plan', '/notes'],
    ]) {
      await context.clearCookies();
      await page.goto(path);
      await signInAsSam(page);
      await slowly(page).toHaveURL(end);
    }
  });

  // Next.js prefetches only in production.
  if (!isDevelopment) {
    await test.step('a link that was prefetched while signed out opens after a sign-in', async () => {
      await context.clearCookies();
      await page.goto('/');
      await page.waitForLoadState('networkidle');
      const other = await context.newPage();
      await other.goto('/login');
      await signInAsSam(other);
      await follow('Notes');
      await heading('Your notes');
    });
  }
  await context.close();
}
