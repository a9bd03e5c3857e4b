// Reads the recipes in docs/removing.md, so that a test can follow them.
import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

export const RECIPES = readFileSync('docs/removing.md', 'utf8')
  .split(/^## /m)
  .slice(1)
  .map((text) => ({ title: text.split('\n')[0], text }));

export function applyDiff(diff, folder) {
  const [, path, hunks] = /^--- (.*)\n([^]*)/.exec(diff);
  let source = readFileSync(join(folder, path), 'utf8');
  for (const hunk of hunks.split('\n\n')) {
    const linesWith = (sign) =>
      hunk
        .split('\n')
        .filter((line) => line.startsWith(sign))
        .map((line) => `${line.slice(1)}\n`)
        .join('');
    if (!source.includes(linesWith('-'))) throw new Error(`${path} lacks:\n${linesWith('-')}`);
    source = source.replace(linesWith('-'), () => linesWith('+'));
  }
  writeFileSync(join(folder, path), source);
}

/** Runs a recipe's commands, and applies its diffs, in a Git checkout. */
export function follow({ text }, folder) {
  for (const [, language, code] of text.matchAll(/```(sh|diff)\n([^]*?)```/g)) {
    if (language === 'diff') applyDiff(code, folder);
    else execFileSync('bash', ['-ec', code], { cwd: folder });
  }
}
