/**
 * Guards a value in a query's `where`. Prisma drops a condition whose value is undefined, and reads an
 * object as a filter, so either would match other people's rows. The types do not prevent that, since
 * JSON is typed as `any`. ESLint requires this around each value in our queries that can match many rows.
 *
 * Prisma's `strictUndefinedChecks` would not catch an object, and would change your own queries too.
 */
export function exact<Value>(value: Value): NonNullable<Value> {
  const isList = Array.isArray(value) && value.every((item) => typeof item === 'string');
  if (typeof value === 'string' || value instanceof Date || isList) return value;
  throw new TypeError('A query was given something other than text or a date to match.');
}
