import fc from 'fast-check';

const OUR_KEYS = ['error', 'method', 'subject', 'sub', 'account', 'userId', 'id', 'email', 'url'];
const NAME_KEYS = ['name', 'firstName', 'lastName'];
const PRISMA_KEYS = ['not', 'in', 'contains', 'startsWith', 'gt', 'set', 'equals'];

/** Any JavaScript value. Many have our field names, Prisma's operators, or the `known` values in them. */
export function anyValue(known = []) {
  const key = fc.constantFrom(...OUR_KEYS, ...NAME_KEYS, ...PRISMA_KEYS, 'message');
  const leaf = fc.oneof(
    fc.constantFrom(undefined, null, true, false, '', ' ', '\0', 0, NaN, () => {}, Symbol('any')),
    fc.constantFrom('/', '/wiki/čaj', '//other.example', 'https://other.example', ...known),
    fc.string({ unit: 'binary' }),
    fc.integer(),
  );
  const exotic = { withBigInt: true, withDate: true, withMap: true, withNullPrototype: true };
  return fc.oneof(
    leaf,
    fc.dictionary(key, leaf, { maxKeys: 3 }),
    fc.dictionary(key, fc.dictionary(key, leaf, { maxKeys: 2 }), { maxKeys: 2 }),
    fc.anything({ key, values: [leaf], maxDepth: 2, maxKeys: 3, ...exotic }),
  );
}
