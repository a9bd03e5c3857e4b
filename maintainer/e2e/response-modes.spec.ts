import {
  expect,
  expectReasons,
  signInWithBrowser,
  test,
  watchErrors,
  whileDatabaseIsDown,
} from './fixtures';

const combinations = [
  ...['code id_token', 'code'].flatMap((type) =>
    ['name email', 'name', 'email', 'none'].map((scope) => ['form_post', type, scope]),
  ),
  ['query', 'code', 'none'],
  ['fragment', 'code id_token', 'none'],
  ['fragment', 'code', 'none'],
];

const settingsFor = (mode, type, scope) => ({
  APPLE_RESPONSE_MODE: mode,
  APPLE_RESPONSE_TYPE: type,
  APPLE_SCOPE: scope,
});

for (const [mode, type, scope] of combinations.filter(([mode]) => mode === 'form_post')) {
  test(`${mode} with "${type}" and scope "${scope}" signs in`, async ({ launch }) => {
    const site = await launch(settingsFor(mode, type, scope));
    const visitor = site.visitor();
    const fields = await visitor.authorize(site.person());
    expect(fields.has('id_token')).toBe(type !== 'code');
    expect(await visitor.finish(fields)).toBe('/account');
    expect(await visitor.user()).toMatchObject({
      name: scope.includes('name') ? 'Sam Sample' : null,
      email: scope.includes('email') ? 'sam@example.com' : null,
    });
    if (type !== 'code' || scope !== 'name email') return;

    // With no token in the form, the name is parked once the exchange has said whose it is.
    const person = site.person({ firstName: 'Late' });
    await site.restart({ RATE_LIMIT_PER_MINUTE: '0' });
    expect(await whileDatabaseIsDown(site, () => visitor.signIn(person))).toBe(
      '/?error=unavailable',
    );
    await visitor.signIn(person);
    expect(await visitor.user()).toMatchObject({ name: 'Late Sample' });
  });
}

for (const [mode, type, scope] of combinations.filter(([mode]) => mode !== 'form_post')) {
  test(`${mode} with "${type}" cancels and signs in, and leaves no code in the history`, async ({
    launch,
    page,
  }) => {
    const site = await launch(settingsFor(mode, type, scope));
    site.person();
    const errors = watchErrors(page);
    await page.goto(`${site.url}/api/auth/apple`);
    await page.getByRole('button', { name: 'Cancel' }).click();
    await expect(page.getByText('You cancelled')).toBeVisible();

    await signInWithBrowser(page, site);
    await expect(page).toHaveURL(`${site.url}/account`);
    await expect(page.getByText('We have no name for you')).toBeVisible();
    const { entries } = await (
      await page.context().newCDPSession(page)
    ).send('Page.getNavigationHistory');
    expect(entries.map(({ url }) => url).join(' ')).not.toMatch(/#|[?&]code=/);
    expect(errors).toEqual([]);
  });
}

test('with no first token, the exchanged token must have the nonce', async ({ launch }) => {
  const site = await launch({ APPLE_RESPONSE_TYPE: 'code' });
  site.apple.faults.tamper = ({ kind, claims }) => kind === 'exchanged' && delete claims.nonce;
  expect(await site.visitor().signIn(site.person())).toBe('/?error=invalid_response');
  await expectReasons(site, 'exchanged id_token: missing nonce');
  expect([await site.count('Session'), await site.count('AppleGrant')]).toEqual([0, 0]);
});
