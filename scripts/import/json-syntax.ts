// Says where and why a file is not JSON. The streaming parser's own errors have no position.
import { finished } from 'node:stream/promises';
import { verifier, type VerifierError } from 'stream-json/utils/verifier.js';
import { readText } from './text-file';

/** `before` and `after` are the text on either side of the error. */
function describeMistake(before: string, after: string): string {
  if (before.trimEnd().endsWith(',') && /^\s*[\]}]/.test(after)) {
    return 'a trailing comma comes before this closing bracket';
  }
  if (/^\s*(\/[/*]|#)/.test(after)) return 'JSON does not allow comments';
  if (/[\]}]\s*$/.test(before) && /^\s*[[{]/.test(after)) {
    return 'a comma is missing, or a second JSON document starts here';
  }
  return 'JSON does not allow this character here';
}

/** Returns undefined if the file is valid JSON. It never quotes the file, which has personal data. */
export async function findSyntaxError(file: string): Promise<string | undefined> {
  const stream = verifier.asStream().resume();
  const outcome = finished(stream).catch((error: unknown) => error as VerifierError);
  const write = (text: string): Promise<unknown> =>
    new Promise((resolve) => stream.write(text, resolve));

  let previous = '';
  let offsetOfPrevious = 0;
  for await (const text of readText(file)) {
    const error = (await write(text)) as VerifierError | undefined;
    if (error) {
      const nearby = previous + text;
      const index = error.offset - offsetOfPrevious;
      const mistake = describeMistake(nearby.slice(0, index), nearby.slice(index));
      return `${file} is not valid JSON at line ${error.line}, column ${error.pos}: ${mistake}.`;
    }
    offsetOfPrevious += previous.length;
    previous = text;
  }

  stream.end();
  const error = await outcome;
  if (!error) return undefined;
  return `${file} is truncated: it ends at line ${error.line}, column ${error.pos}, before its JSON is complete. Export it again.`;
}
