// Debian's WebKitGTK and Firefox. WebKitGTK shares Safari's engine, but not its network layer.
import { writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { findPort, isListening } from '@/scripts/lib/processes';
import { Gateway } from '@/maintainer/support/gateway';
import { expect, startTlsGateway, test } from './helpers';

const byLabel = (label) =>
  `//*[self::a or self::button][@aria-label="${label}" or text()="${label}"]`;

async function startWebKit(start) {
  const port = await findPort();
  start(['xvfb-run', '--auto-servernum', 'WebKitWebDriver', `--port=${port}`]);
  await expect.poll(() => isListening(port, '127.0.0.1'), { timeout: 30_000 }).toBe(true);
  async function send(path, body, method = 'POST') {
    const response = await fetch(`http://127.0.0.1:${port}/session${path}`, {
      method,
      body: JSON.stringify(body),
    });
    const { value } = await response.json();
    if (!response.ok) throw new Error(`${path}: ${value.error}`);
    return value;
  }
  const { sessionId } = await send('', {
    capabilities: { alwaysMatch: { acceptInsecureCerts: true } },
  });
  return {
    goto: (url) => send(`/${sessionId}/url`, { url }),
    evaluate: (code) => send(`/${sessionId}/execute/sync`, { script: `return ${code}`, args: [] }),
    async press(label) {
      const element = await send(`/${sessionId}/element`, {
        using: 'xpath',
        value: byLabel(label),
      });
      await send(`/${sessionId}/element/${Object.values(element)[0]}/click`, {});
    },
    close: () => send(`/${sessionId}`, undefined, 'DELETE'),
  };
}

/** Over Marionette, Firefox's own form of WebDriver, as Debian has no geckodriver. */
async function startFirefox(start, folder) {
  const port = await findPort();
  writeFileSync(join(folder, 'user.js'), `user_pref('marionette.port', ${port});`);
  // As root, Firefox refuses a HOME that another user owns, as in a container of GitHub's.
  start(['firefox-esr', '--headless', '--marionette', '--profile', folder], {
    env: { HOME: folder },
  });
  await expect.poll(() => isListening(port, '127.0.0.1'), { timeout: 30_000 }).toBe(true);
  const socket = connect(port, '127.0.0.1').setEncoding('latin1');
  const chunks = socket[Symbol.asyncIterator]();
  async function receive() {
    for (let text = ''; ;) {
      text += (await chunks.next()).value;
      const [, length, json] = /^(\d+):(.*)/s.exec(text) ?? [];
      if (json?.length === Number(length)) return JSON.parse(json);
    }
  }
  async function send(command, parameters) {
    const json = JSON.stringify([0, 1, `WebDriver:${command}`, parameters]);
    socket.write(`${json.length}:${json}`);
    const [, , error, result] = await receive();
    if (error) throw new Error(`${command}: ${error.message}`);
    return result?.value;
  }
  await receive();
  await send('NewSession', { acceptInsecureCerts: true });
  return {
    goto: (url) => send('Navigate', { url }),
    evaluate: (code) => send('ExecuteScript', { script: `return ${code}`, args: [] }),
    async press(label) {
      const element = await send('FindElement', { using: 'xpath', value: byLabel(label) });
      await send('ElementClick', { id: Object.values(element)[0] });
    },
    async type(selector, text) {
      const element = await send('FindElement', { using: 'css selector', value: selector });
      await send('ElementSendKeys', { id: Object.values(element)[0], text });
    },
    close: () => socket.destroy(),
  };
}

test('Firefox: the playground explains a width that is not a number', async ({
  site,
  start,
  folder,
}) => {
  test.setTimeout(120_000);
  const browser = await startFirefox(start, folder);
  try {
    for (const text of ['300px', 'abc']) {
      await browser.goto(`${site.url}/button`);
      // Typing does nothing until React has taken over the form.
      const isLive = `Object.keys(document.forms[0]).some((key) => key.startsWith('__react'))`;
      await expect.poll(() => browser.evaluate(isLive), { timeout: 20_000 }).toBe(true);
      await browser.type('#width', text);
      const shown = `location.search + document.querySelector('#width-problem')?.textContent`;
      await expect
        .poll(() => browser.evaluate(shown), { timeout: 20_000 })
        .toContain(`width=${text}width must be a whole number`);
    }
  } finally {
    await browser.close();
  }
});

for (const [name, startBrowser] of Object.entries({ WebKit: startWebKit, Firefox: startFirefox })) {
  const settings = ['https', 'http', 'http and a service worker'];
  // This imitates Safari before 16.4.
  if (name === 'WebKit') settings.push('https and no Sec-Fetch headers');
  for (const setting of settings) {
    test(`${name}, with ${setting}: cancel, sign-in and sign-out`, async ({
      launch,
      start,
      run,
      folder,
    }) => {
      test.setTimeout(120_000);
      const gateway = await (setting.startsWith('https')
        ? startTlsGateway(run, folder)
        : Gateway.start());
      const url = gateway.origin.replace('127.0.0.1', 'localhost');
      const site = await launch({ APP_URL: url });
      site.person();
      gateway.targetPort = site.server.port;
      let accountLoads = 0;
      gateway.intercept = (request, response) => {
        if (setting.includes('no Sec-Fetch')) {
          for (const part of ['dest', 'mode', 'site', 'user']) {
            delete request.headers[`sec-fetch-${part}`];
          }
        }
        if (request.url === '/account?tab=2') accountLoads++;
        if (request.url !== '/worker.js') return;
        response.setHeader('content-type', 'text/javascript');
        response.end('onfetch = (event) => event.respondWith(fetch(event.request))');
      };

      const browser = await startBrowser(start, folder);
      const until = (condition) =>
        expect
          .poll(
            () =>
              browser.evaluate(`document.readyState === 'complete' && ${condition}`).catch(String),
            { message: condition, timeout: 20_000 },
          )
          .toBe(true);
      async function press(label, nextText) {
        await browser.press(label);
        await until(`document.body.innerText.includes('${nextText}')`);
      }
      try {
        await browser.goto(`${url}/api/auth/app/return`);
        if (setting.endsWith('worker')) {
          await browser.evaluate(
            "navigator.serviceWorker.register('/worker.js').then(() => navigator.serviceWorker.ready).then(() => 1)",
          );
        }
        await browser.goto(`${url}/account?tab=2#devices`);
        await until(`document.links[0].href.includes('devices')`);
        await press('Sign in with Apple', 'This is not Apple');
        await press('Cancel', 'You cancelled');
        await press('Sign in with Apple', 'This is not Apple');
        await press('Continue', 'Sam Sample');
        expect(await browser.evaluate('location.href')).toBe(`${url}/account?tab=2#devices`);
        await press('Sign out', 'Sign in to');
        expect([await site.count('User'), await site.count('Session'), accountLoads]).toEqual([
          1, 0, 2,
        ]);
      } finally {
        await browser.close();
        gateway.stop();
      }
    });
  }
}
