// Reads a file as text, a piece at a time, and refuses to guess its encoding.
import { createReadStream } from 'node:fs';
import { open, stat } from 'node:fs/promises';

/** Windows PowerShell and Notepad write UTF-16. It starts with a byte order mark, or has a zero byte. */
async function detectEncoding(file: string): Promise<string> {
  const handle = await open(file);
  const { buffer, bytesRead } = await handle.read(Buffer.alloc(2)).finally(() => handle.close());
  const [first, second] = buffer.subarray(0, bytesRead);
  if ((first === 0xff && second === 0xfe) || second === 0) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || first === 0) return 'utf-16be';
  return 'utf-8';
}

async function* decode(file: string, decoder: TextDecoder): AsyncGenerator<string> {
  for await (const bytes of createReadStream(file)) {
    yield decoder.decode(bytes as Buffer, { stream: true });
  }
  yield decoder.decode();
}

/** A lenient decoder puts U+FFFD in place of each byte that it cannot read. */
async function findUndecodableLine(file: string, encoding: string): Promise<number> {
  let line = 1;
  for await (const text of decode(file, new TextDecoder(encoding))) {
    const [before = ''] = text.split('\uFFFD');
    line += before.split('\n').length - 1;
    if (before !== text) break;
  }
  return line;
}

/** Yields the text of a UTF-8 or UTF-16 file, without its byte order mark. */
export async function* readText(file: string): AsyncGenerator<string> {
  if (!(await stat(file)).isFile()) {
    throw new Error(`${file} is not a regular file. The import reads its source twice.`);
  }
  const encoding = await detectEncoding(file);
  try {
    yield* decode(file, new TextDecoder(encoding, { fatal: true }));
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ERR_ENCODING_INVALID_ENCODED_DATA') throw error;
    const line = await findUndecodableLine(file, encoding);
    throw new Error(
      `${file} is not valid ${encoding.toUpperCase()} at line ${line}. It was saved in another encoding, such as Windows-1252, or is compressed or cut off. Export it again, or save it as UTF-8.`,
      { cause: error },
    );
  }
}

/** The first character that is not white space. Undefined if the file has none. */
export async function readFirstCharacter(file: string): Promise<string | undefined> {
  for await (const text of readText(file)) {
    if (text.trim()) return text.trim()[0];
  }
}
