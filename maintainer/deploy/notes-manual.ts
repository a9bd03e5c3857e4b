// Type-checks the manual's snippets inside a folder where the example is laid out. To run only this:
//   npx tsx maintainer/deploy/notes-manual.ts FOLDER
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

/** The ```ts and ```tsx blocks of a page that start with a line `// path`. */
export function snippetsOf(page) {
  const text = readFileSync(page, 'utf8');
  const blocks = text.matchAll(/^( *)```tsx?\n *\/\/ (\S+\.tsx?)\n([^]*?)^ *```/gm);
  return [...blocks].map(({ 1: indent, 2: path, 3: code, index }) => ({
    page,
    // The line of the `// path` comment.
    line: text.slice(0, index).split('\n').length + 1,
    path,
    code: code.replace(new RegExp(`^${indent}`, 'gm'), ''),
  }));
}

function allSnippets() {
  // That page's code is for other projects, where its own tests compile and run it.
  const names = readdirSync('docs').filter((name) => /(?<!existing-app)\.md$/.test(name));
  return ['README.md', ...names.map((name) => `docs/${name}`)].flatMap(snippetsOf);
}

/**
 * Returns TypeScript's complaints, with the manual's own page and line, or '' if there are none.
 * Each snippet is written beside its path, so that relative
 * imports resolve, under a name that Next.js does not take for a route.
 */
export function typeCheckSnippets(folder) {
  const snippets = allSnippets();
  if (snippets.length === 0) return 'The manual has no snippets.';

  const created = [];
  function write(path, code) {
    const newFolder = mkdirSync(dirname(join(folder, path)), { recursive: true });
    created.push(newFolder ?? join(folder, path));
    writeFileSync(join(folder, path), code);
  }
  try {
    for (const [index, snippet] of snippets.entries()) {
      snippet.file = join(dirname(snippet.path), `snippet-${index}-${basename(snippet.path)}`);
      write(snippet.file, snippet.code);
      // One snippet may import another one that is not a file of the example.
      if (!existsSync(join(folder, snippet.path))) write(snippet.path, snippet.code);
    }
    const files = snippets.map(({ file }) => file);
    write('tsconfig.snippets.json', JSON.stringify({ extends: './tsconfig.json', files }));

    const npx = (command) =>
      spawnSync('npx', command.split(' '), { cwd: folder, encoding: 'utf8' });
    // PageProps<'/path'> needs the types of the routes that only the manual has.
    const typegen = npx('next typegen');
    if (typegen.status !== 0) return typegen.stdout + typegen.stderr;
    const { status, stdout, stderr } = npx('tsc --project tsconfig.snippets.json --pretty false');
    if (status === 0) return '';
    return (stdout + stderr).replace(/^\S*snippet-(\d+)-\S+\((\d+),\d+\)/gm, (_, index, offset) => {
      const { page, line, path } = snippets[index];
      return `${page}:${line + Number(offset)} (${path})`;
    });
  } finally {
    for (const path of created) rmSync(path, { recursive: true, force: true });
  }
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const complaints = typeCheckSnippets(process.argv[2]);
  console.log(complaints || `All ${allSnippets().length} snippets compile.`);
  process.exitCode = complaints ? 1 : 0;
}
