import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test, vi } from 'vitest';

vi.mock('@/lib/auth.config', () => ({ default: {} }));

const read = (path) => readFileSync(path, 'utf8');
const squeeze = (code) => code.replace(/\s+/g, ' ').trim();

const pages = [
  'README.md',
  'SECURITY.md',
  'AGENTS.md',
  ...readdirSync('docs')
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];
const manual = pages.map(read).join('\n');

// The deployment tests build both apps, and type-check the snippets of docs/functions.md.
const APPS = ['examples/notes', 'maintainer/deploy/options-app'];
const snippets = [...manual.matchAll(/```(?:tsx?|prisma)\n\/\/ (\S+\.\w+)\n([^]*?)```/g)];

test('the manual has snippets', () => expect(snippets.length).toBeGreaterThan(20));

test.each(snippets.map(([, path, code]) => [path, code]))(
  'the snippet from %s is in an app that the tests run',
  (path, code) => {
    const files = APPS.map((app) => join(app, path)).filter(existsSync);
    expect(squeeze(files.map(read).join(''))).toContain(squeeze(code));
  },
);

test.for(['', '/client', '/messages'])(
  'docs/functions.md has all that @/lib/auth%s exports',
  async (name) => {
    const exported = Object.keys(
      await import(/* @vite-ignore */ `${process.cwd()}/lib/auth${name}`),
    );
    const missing = exported.filter(
      (each) => !new RegExp(`\\b${each}\\b`).test(read('docs/functions.md')),
    );
    expect(missing).toEqual(name === '/client' ? ['announcePageLoad'] : []);
  },
);

test('the example imports only what the manual names', () => {
  const files = readdirSync(APPS[0], { recursive: true }).filter((name) => /\.tsx?$/.test(name));
  const imports = files.flatMap((name) =>
    [...read(join(APPS[0], name)).matchAll(/from '(@\/.*)'/g)].map(([, path]) => path),
  );
  const isOwn = (path) => existsSync(join(APPS[0], `${path.slice(2)}.ts`));
  expect(
    imports.filter((path) => !isOwn(path) && !new RegExp(`${path}['\`]`).test(manual)),
  ).toEqual([]);
});

test("the example's config uses every key", () => {
  const keys = [
    .../interface AuthConfig \{([^]*?)\n\}/
      .exec(read('lib/rules.ts'))[1]
      .matchAll(/^ {2}(\w+)\?/gm),
  ];
  expect(keys.length).toBeGreaterThan(6);
  for (const [, key] of keys) {
    expect(read('examples/notes/lib/auth.config.ts')).toMatch(
      new RegExp(`^  (async )?${key}\\b`, 'm'),
    );
  }
});

test.each(pages)('each link from %s finds its file and heading', (page) => {
  for (const [link, file] of read(page).matchAll(/\]\(<?((?<=<)[^>]+|[\w./-]+(?=[#)]))/g)) {
    expect(existsSync(join(dirname(page), file)), link).toBe(true);
  }
  for (const [link, file, anchor] of read(page).matchAll(/\]\(([\w./-]+\.md)?#([\w-]+)\)/g)) {
    const target = file ? join(dirname(page), file) : page;
    expect(existsSync(target), link).toBe(true);
    const headings = [...read(target).matchAll(/^#+ (.*)/gm)].map(([, text]) =>
      text
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
    expect(headings, link).toContain(anchor);
  }
});
