import { execFileSync } from 'node:child_process';
import { existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, posix } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { follow, RECIPES } from './removals';

/** The files that import, at the top, a file of this project that is not there. */
function findBrokenImports(folder) {
  const files = execFileSync('git', ['ls-files', '*.ts', '*.tsx', '*.mts', ':!examples'], {
    cwd: folder,
  });
  const exists = (path) =>
    ['', '.ts', '.tsx', '/index.ts'].some((ending) => existsSync(join(folder, path + ending)));
  return String(files)
    .match(/.+/g)
    .flatMap((file) =>
      [
        ...readFileSync(join(folder, file), 'utf8').matchAll(
          /^(?:import|export|\}) .*'([.@]\.?\/.*)';$/gm,
        ),
      ]
        .map(([, name]) => (name.startsWith('@/') ? name.slice(2) : posix.join(file, '..', name)))
        .filter((path) => !path.includes('prisma/generated') && !exists(path))
        .map((path) => `${file} imports ${path}`),
    );
}

function cloneProject() {
  const folder = mkdtempSync(join(tmpdir(), 'siwa-removing-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  execFileSync('git', ['clone', '--quiet', '.', folder]);
  return folder;
}

test('without maintainer/, no package is unused and no script is dead, also in a copy with no .github/', () => {
  const folder = cloneProject();
  const git = (...args) => String(execFileSync('git', args, { cwd: folder }));
  git('rm', '-rq', '.github');
  follow(RECIPES[0], folder);
  expect(existsSync(join(folder, 'maintainer'))).toBe(false);

  const { scripts, dependencies, devDependencies } = JSON.parse(
    readFileSync(join(folder, 'package.json')),
  );
  const commands = Object.values(scripts).join(' ');
  expect(
    commands
      .match(/\b(scripts|examples|maintainer)[\w/.-]*/g)
      .filter((path) => !existsSync(join(folder, path))),
  ).toEqual([]);

  const source = git('grep', '-h', '', '--', '*.ts', '*.tsx', '*.js', '*.mts', ':!examples');
  const isUsed = (name) =>
    new RegExp(`['"]${name}['"/]`).test(source) || commands.includes(`${name} `);
  const packages = Object.keys({ ...dependencies, ...devDependencies }).map((name) =>
    name.replace('@types/', ''),
  );
  // Next.js needs react-dom, and the generated client imports @prisma/client.
  expect(new Set(packages.filter((name) => !isUsed(name)))).toEqual(
    new Set(['@prisma/client', 'react-dom']),
  );
});

test('each recipe applies to the last commit, and leaves no import of a deleted file', () => {
  const folder = cloneProject();
  expect(RECIPES.length).toBeGreaterThan(5);
  for (const recipe of RECIPES) {
    follow(recipe, folder);
    expect(findBrokenImports(folder), recipe.title).toEqual([]);
  }
}, 60_000);
