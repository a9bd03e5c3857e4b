// Checks of our CSS beside shadcn/ui's, for a product whose root layout imports both.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import AxeBuilder from '@axe-core/playwright';
import { expect, signInAsSam, test } from './helpers';

const THEIR_PAGE = `import { SignInButton } from '@/app/_components/sign-in-button';

export default function Page() {
  return (
    <main>
      <div id="theirs" className="p-6">
        <h1>Habits</h1>
        <a href="#theirs">A plain link</a>
        <div data-slot="card" className="grid gap-4 rounded-xl border bg-card p-6 text-card-foreground">
          <p className="text-sm text-muted-foreground">Add a habit.</p>
          <label data-slot="label" htmlFor="habit" className="text-sm font-medium">
            Name
          </label>
          <input data-slot="input" id="habit" className="h-9 rounded-md border border-input px-3" />
          <select aria-label="Day">
            <option>Monday</option>
          </select>
          <button data-slot="button" className="h-9 rounded-md bg-primary text-primary-foreground">
            Save
          </button>
          <a data-slot="button" href="#theirs" className="rounded-md bg-accent px-4 py-2">
            Cancel
          </a>
          <p className="bg-muted p-2">No habits yet.</p>
        </div>
      </div>
      <SignInButton returnTo="/account" />
    </main>
  );
}
`;

const CRASHING_PAGE = `import { connection } from 'next/server';

export default async function Page() {
  await connection();
  throw new Error('This page always fails.');
}
`;

/** Call this before the build. */
export function addStylePages(folder) {
  mkdirSync(join(folder, 'app/style-check/crash'), { recursive: true });
  writeFileSync(join(folder, 'app/style-check/page.tsx'), THEIR_PAGE);
  writeFileSync(join(folder, 'app/style-check/crash/page.tsx'), CRASHING_PAGE);
}

const MODES = [
  { system: 'light', isToggledDark: false },
  { system: 'dark', isToggledDark: false },
  { system: 'dark', isToggledDark: true },
];

async function setMode(page, { system, isToggledDark }) {
  await page.emulateMedia({ colorScheme: system, reducedMotion: 'reduce' });
  await page.evaluate((on) => document.documentElement.classList.toggle('dark', on), isToggledDark);
}

async function expectContrast(page, label) {
  for (const mode of MODES) {
    await setMode(page, mode);
    const axe = new AxeBuilder({ page }).setLegacyMode().withRules('color-contrast');
    const { violations, incomplete } = await axe.analyze();
    // axe calls text that has exactly the colour of its background "incomplete", not a violation.
    const invisible = incomplete
      .flatMap(({ nodes }) => nodes)
      .filter(({ any }) => any.some(({ data }) => data?.messageKey === 'equalRatio'));
    const failing = [...violations.flatMap(({ nodes }) => nodes), ...invisible];
    expect(
      failing.map(({ html }) => html),
      `${label}, ${JSON.stringify(mode)}`,
    ).toEqual([]);
  }
}

/**
 * Deletes our rules from the open page, except those whose selector matches `keep`, which saves a build
 * without them. Tailwind itself leaves its `components` layer empty, and has only variables in `theme`.
 */
async function deleteOurRules(page, keep) {
  const deleted = await page.evaluate((pattern) => {
    let count = 0;
    const rules = [...document.styleSheets].flatMap((sheet) => [...sheet.cssRules]);
    for (const layer of rules.filter(({ name }) => name === 'components' || name === 'theme')) {
      for (let index = layer.cssRules.length - 1; index >= 0; index--) {
        const { cssText } = layer.cssRules[index];
        if (cssText.includes(':host') || pattern?.test(cssText)) continue;
        layer.deleteRule(index);
        count++;
      }
    }
    return count;
  }, keep);
  expect(deleted).toBeGreaterThan(10);
}

/** What the selectors of app/_components/auth.css have, and those of public/theme.css do not. */
const AUTH_CSS = /:where\(\.siwa\)|:where\(\.siwa, \.siwa \*\)|\.siwa-button|body:has\(> \.siwa\)/;

/** Every standard property of `<html>`, `<body>` and their components, in each mode. */
async function readTheirStyles(page) {
  const styles = [];
  for (const mode of MODES) {
    await setMode(page, mode);
    const elements = page.locator('html, body, #theirs, #theirs *');
    const lines = await elements.evaluateAll((all) =>
      all.flatMap((element) =>
        [...element.computedStyleMap()]
          .filter(([property]) => !property.startsWith('--'))
          .map(([property, value]) => `${element.tagName} ${property}: ${value}`),
      ),
    );
    styles.push(...lines);
  }
  return styles;
}

export async function checkStyles(site, browser) {
  const page = await browser.newPage();
  async function open(path) {
    await page.goto(site.url + path);
    await expect(page.getByRole('heading', { level: 1 })).toBeVisible();
  }
  async function checkPage(path) {
    await open(path);
    await expectContrast(page, path);
    await deleteOurRules(page, AUTH_CSS);
    await expectContrast(page, `${path} without theme.css`);
  }

  await test.step('our CSS changes no property of their components', async () => {
    await open('/style-check');
    await page.getByLabel('Name').focus();
    const withOurs = await readTheirStyles(page);
    await deleteOurRules(page);
    const withoutOurs = await readTheirStyles(page);
    expect(withOurs.filter((line, index) => line !== withoutOurs[index])).toEqual([]);
  });

  await test.step('our pages have enough contrast', async () => {
    for (const path of ['/style-check', '/style-check/crash', '/nothing-here', '/button?width=1']) {
      await checkPage(path);
    }
    // A route handler writes this page, which links to theme.css whatever the layout imports.
    await open('/api/auth/app/authorize');
    await expectContrast(page, 'a page from a route handler');

    await checkPage('/sign-in?error=unavailable');
    await signInAsSam(page);
    await checkPage('/account?done=name');
    await checkPage('/account/delete');
  });

  await test.step("the manual's lines give our pages their colours", async () => {
    const manual = readFileSync('docs/styling.md', 'utf8');
    const blocks = [...manual.matchAll(/```css\n([^]*?)```/g)].map(([, css]) => css);
    const [brandColour, shadcnColours] = blocks;
    for (const [content, colour] of [
      [brandColour, 'rgb(15, 118, 110)'],
      [shadcnColours, /^(ok)?l(ab|ch)\(/],
    ]) {
      await open('/account');
      await page.addStyleTag({ content });
      await setMode(page, MODES[0]);
      await expect(page.locator('.button.primary')).toHaveCSS('background-color', colour);
      await expectContrast(page, content);
    }
  });
  await page.close();
}
