import type * as z from 'zod';
import { parseRequest } from '@/lib/apple/request-body';

export { limitBody, parseRequest, readForm, readJson } from '@/lib/apple/request-body';

export function hasJsonBody({ headers }: Request): boolean {
  return /^application\/([\w.-]+\+)?json *(;|$)/i.test(headers.get('content-type') ?? '');
}

/** RFC 6749, section 3.1: a repeated parameter is refused, and an empty one counts as absent. */
export function parseParameters<Shape extends z.ZodRawShape>(
  parameters: URLSearchParams,
  schema: z.ZodObject<Shape>,
): z.infer<typeof schema> {
  const entries = Object.keys(schema.shape).map((name) => {
    const values = parameters.getAll(name);
    return [name, values.length > 1 ? values : values[0] || undefined];
  });
  return parseRequest(Object.fromEntries(entries), schema);
}
