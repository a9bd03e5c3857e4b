// Follows docs/add-to-an-existing-app.md in a new create-next-app project, beside a clone named `starter`.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { parse } from 'node:querystring';
import { findPort } from '@/scripts/lib/processes';
import { expect, pastedIntoZsh, test as base } from './helpers';
import { copyProject } from './project';

const PAGE = readFileSync('docs/add-to-an-existing-app.md', 'utf8');

/** The code blocks of one language, from a heading to the next heading. */
export function blocksUnder(heading, language) {
  const section = PAGE.split(/^#+ /m).find((text) => text.startsWith(`${heading}\n`));
  return [...section.matchAll(new RegExp(`\`\`\`${language}\n([^]*?)\`\`\``, 'g'))].map(
    ([, code]) => code,
  );
}

export function writeSnippet(folder, code, path = /^\/\/ (\S+)/.exec(code)[1]) {
  mkdirSync(dirname(join(folder, path)), { recursive: true });
  writeFileSync(join(folder, path), code);
}

export const test = base.extend({
  /** The folder of an app that has copied lib/apple/. */
  app: async ({ folder, run }, use) => {
    copyProject(join(folder, 'starter'));
    const options =
      '--ts --src-dir --app --eslint --no-tailwind --disable-git --skip-install --yes';
    await run(`npx --yes create-next-app@16.4.3 app ${options}`);
    const app = join(folder, 'app');
    // Its layout downloads fonts from Google.
    writeSnippet(
      app,
      readFileSync('examples/existing-app/src/app/layout.tsx'),
      'src/app/layout.tsx',
    );
    await run(pastedIntoZsh(blocksUnder('Copy the folder', 'sh')[0]), { cwd: app });
    await use(app);
  },

  /** Runs the manual's command for an app at `url`, and pastes what it prints into that app's .env.local. */
  startSimulator: async ({ folder, start }, use) => {
    await use(async (command, url, app, notifiedUrl = url) => {
      const port = await findPort();
      const line = command
        .replace('npm install && ', '')
        .replace('http://localhost:3000', url)
        .replace('http://localhost:3000', notifiedUrl);
      const child = start(`${line.trim()} --port ${port}`, { cwd: join(folder, 'starter') });
      await expect.poll(child.output).toContain('The simulator is running');
      const lines = child
        .output()
        .match(/^APPLE_.*/gm)
        .join('\n');
      writeFileSync(join(app, '.env.local'), lines);
      return { origin: parse(lines, '\n').APPLE_SIMULATOR_URL, lines };
    });
  },
});

/** Presses a button on the simulator's settings page for Sam, and returns what the page then says. */
export async function actAsSam(simulator, action) {
  const settings = await (await fetch(simulator.origin)).text();
  const [, person] = /aria-label="sam@example.com"[^]*?name="person" value="([^"]+)"/.exec(
    settings,
  );
  const body = new URLSearchParams({ person, action });
  const response = await fetch(`${simulator.origin}/settings`, { method: 'POST', body });
  return new URL(response.url).searchParams.get('result');
}

export async function samUsesTheApp(simulator) {
  return /sam@example.com<\/h2><p>Uses/.test(await (await fetch(simulator.origin)).text());
}
