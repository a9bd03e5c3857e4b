import * as z from 'zod';
import { isLocalSite } from '../apple/loopback';

export { isLocalSite, isLoopback, isLoopbackHost } from '../apple/loopback';

/** Environment variables by name. */
export type Env = Record<string, string | undefined>;

/** `problem` says what is wrong and how to fix it. It never quotes the value. */
export interface Problem {
  name: string;
  problem: string;
}

/** A schema for a variable that must be set. `hint` says where to get its value. */
export function required(hint: string): z.ZodString {
  return z.string(`is not set. ${hint}`);
}

/** A schema for a comma-separated list, which is empty if the variable is not set. */
export function list<Item>(item: z.ZodType<Item, string>): z.ZodType<Item[], string | undefined> {
  return z
    .string()
    .default('')
    .transform((text) =>
      text
        .split(',')
        .map((entry) => entry.trim())
        .filter(Boolean),
    )
    .pipe(z.array(item));
}

function originProblem(text: string): string | undefined {
  const url = URL.parse(text);
  if (!url || !/^https?:$/.test(url.protocol) || !/^[\w.:[\]-]+$/.test(url.host)) {
    return 'is not a URL. Write it like https://example.com';
  }
  if (url.href.replace(/\/+$/, '') !== url.origin) {
    return 'must be an origin alone. Remove the path, query or credentials. To serve under a path, set basePath in next.config.ts.';
  }
  if (url.protocol === 'http:' && !isLocalSite(text)) {
    return 'must use https, as Apple and secure cookies need it. Plain http is for localhost only.';
  }
}

/** A schema for an origin such as https://example.com. It returns the origin in its normal form. */
export function origin(hint: string): z.ZodType<string, string> {
  return required(hint).transform((text, context) => {
    const problem = originProblem(text);
    if (!problem) return new URL(text).origin;
    context.addIssue(problem);
    return z.NEVER;
  });
}

export function listProblems(error: z.ZodError | undefined): Problem[] {
  return (error?.issues ?? []).map(({ path: [name, index], message }) => ({
    name: String(name),
    problem: typeof index === 'number' ? `entry ${index + 1} ${message}` : message,
  }));
}
