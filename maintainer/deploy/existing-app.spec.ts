import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Gateway } from '@/maintainer/support/gateway';
import { findPort } from '@/scripts/lib/processes';
import { actAsSam, blocksUnder, samUsesTheApp, test, writeSnippet } from './existing-app';
import { expect, pastedIntoZsh, startTlsGateway, waitForPage } from './helpers';
import { startWebKit } from './other-browsers';
import { copyProject } from './project';

test.use({ ignoreHTTPSErrors: true });

const [copyFiles, simulatorCommand] = blocksUnder('I have my own sessions', 'sh');

/** Playwright's page, with the interface of `startWebKit`. */
const drive = (page) => ({
  goto: (url) => page.goto(url),
  evaluate: (code) => page.evaluate(code),
  press: (name) => page.getByRole('button', { name }).or(page.getByRole('link', { name })).click(),
  close: () => page.context().clearCookies(),
});

function steps(browser) {
  const text = () =>
    browser.evaluate(`document.readyState === 'complete' && document.body.innerText`).catch(String);
  const see = (expected) => expect.poll(async () => String(await text())).toMatch(expected);
  async function press(label, expected) {
    await browser.press(label);
    await see(expected);
  }
  async function open(url, expected) {
    await browser.goto(url);
    await see(expected);
  }
  return { press, open };
}

async function signUpLinkAndDelete(browser, url, simulator) {
  const { press, open } = steps(browser);
  await open(`${url}/apple`, 'Continue as a guest');
  await press('Sign in with Apple', 'This is not Apple');
  await press('Cancel', 'You cancelled');
  await press('Sign in with Apple', 'This is not Apple');
  await press('Continue', /Sam Sample[^]*We write to sam@example.com/);
  await press('Delete my account', 'Your account is deleted');
  expect(await samUsesTheApp(simulator)).toBe(false);

  await press('Continue as a guest', 'no name');
  const heading = await browser.evaluate(`document.querySelector('h1').innerText.split(':')[0]`);
  await press('Continue with Apple', 'This is not Apple');
  await press('Continue', 'Apple is now linked');
  expect(await actAsSam(simulator, 'stop-using')).toContain('answered 200');
  await open(`${url}/apple`, 'Continue as a guest');
  await press('Sign in with Apple', 'This is not Apple');
  await press('Continue', `${heading}: Sam Sample`);
  expect(await actAsSam(simulator, 'delete-account')).toContain('answered 200');
  await open(`${url}/apple`, 'Continue as a guest');
}

async function checkStaleTabs(context, url) {
  const first = steps(drive(await context.newPage()));
  const second = steps(drive(await context.newPage()));
  async function becomeAnotherGuest() {
    await second.open(`${url}/apple`, 'Sign out');
    await second.press('Sign out', 'Continue as a guest');
    await second.press('Continue as a guest', 'no name');
  }
  const refused = /no name[^]*no longer signed in/;
  await first.open(`${url}/apple`, 'Continue as a guest');
  await first.press('Continue as a guest', 'no name');
  await first.press('Continue with Apple', 'This is not Apple');
  await becomeAnotherGuest();
  await first.press('Continue', refused);
  for (const control of ['Continue with Apple', 'Delete my account']) {
    await first.open(`${url}/apple`, 'no name');
    await becomeAnotherGuest();
    await first.press(control, refused);
  }

  // The name came with the link that was refused.
  await first.press('Continue with Apple', 'This is not Apple');
  await first.press('Continue', /Sam Sample[^]*now linked/);
  await becomeAnotherGuest();
  await second.press('Continue with Apple', 'This is not Apple');
  await second.press('Continue', /no name[^]*belongs to another user/);
}

test('an app with its own sessions, by the manual', async ({
  app,
  folder,
  run,
  start,
  startSimulator,
  page,
}) => {
  await run(pastedIntoZsh(copyFiles), { cwd: app });
  await run('npx eslint src', { cwd: app });
  await run('npm run build', { cwd: app });

  for (const gateway of [await Gateway.start(), await startTlsGateway(run, folder)]) {
    const url = gateway.origin.replace('127.0.0.1', 'localhost');
    gateway.targetPort = await findPort();
    const directUrl = `http://localhost:${gateway.targetPort}`;
    const simulator = await startSimulator(simulatorCommand, url, app, directUrl);
    await waitForPage(
      start('npm start', { cwd: app, env: { PORT: gateway.targetPort } }),
      directUrl,
    );

    for (const [name, browser] of Object.entries({
      Chromium: drive(page),
      WebKit: await startWebKit(start),
    })) {
      await test.step(`${name} on ${url}`, () =>
        signUpLinkAndDelete(browser, url, simulator).finally(browser.close));
    }
    await test.step(`stale tabs on ${url}`, () => checkStaleTabs(page.context(), url));
    await page.context().clearCookies();
    gateway.stop();
  }

  await test.step('on node:http', async () => {
    writeSnippet(app, blocksUnder('Express or `node:http`', 'ts')[0]);
    await run('npm install @remix-run/node-fetch-server tsx', { cwd: app });
    await run('npx tsc', { cwd: app });
    const PORT = await findPort();
    const url = `http://localhost:${PORT}`;
    await startSimulator(simulatorCommand, url, app);
    const server = start('npx tsx --env-file=.env.local server.ts', { cwd: app, env: { PORT } });
    await waitForPage(server, `${url}/apple/start`);
    const { open, press } = steps(drive(page));
    await open(`${url}/apple/start`, 'This is not Apple');
    await press('Continue', '"sub":"001234.');
  });

  await test.step('the example in its own folder, by its README', async () => {
    const readme = readFileSync('examples/existing-app/README.md', 'utf8');
    const [command, runExample] = [...readme.matchAll(/```sh\n([^]*?)```/g)].map(
      ([, code]) => code,
    );
    const starter = join(folder, 'starter');
    const PORT = await findPort();
    const url = `http://localhost:${PORT}`;
    const simulator = await startSimulator(command, url, join(starter, 'examples/existing-app'));
    await waitForPage(start(pastedIntoZsh(runExample), { cwd: starter, env: { PORT } }), url);
    await signUpLinkAndDelete(drive(page), url, simulator);
  });
});

test('the simulator prints the same values each time, and refuses a public URL', async ({
  folder,
  start,
}) => {
  copyProject(folder);
  const port = await findPort();
  const simulate = (uri) =>
    start(`node --import tsx scripts/simulator.ts --port ${port} --redirect-uri ${uri}`);
  const outputs = [];
  for (let time = 1; time <= 2; time++) {
    const child = simulate('http://localhost:3000/callback');
    await expect.poll(child.output).toContain('The simulator is running');
    outputs.push(child.output());
    child.kill();
    await child.closed;
  }
  expect(outputs[1]).toBe(outputs[0]);
  const refused = simulate('https://example.com/callback');
  expect([(await refused.closed)[0], refused.output()]).toEqual([
    1,
    expect.stringContaining('--redirect-uri must be'),
  ]);
});
