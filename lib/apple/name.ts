export interface Name {
  firstName: string | null;
  middleName: string | null;
  lastName: string | null;
}

/** In characters, for each part. A whole name must fit in a cookie. */
export const MAX_NAME_LENGTH = 100;

// Controls, halves of surrogate pairs, and the marks that reverse the text that follows them.
// Zero-width joiners stay: Persian, Indic scripts and emoji need them.
const UNSAFE = /[\p{Cc}\p{Cs}\u202A-\u202E\u2066-\u2069]/gu;
const LINE_BREAKS = /[\t\n\r\u2028\u2029]+/g;
const VISIBLE = /[^\s\p{Default_Ignorable_Code_Point}]/u;

function cleanPart(part: unknown): string | null {
  if (typeof part !== 'string') return null;
  const safe = part.replace(LINE_BREAKS, ' ').replace(UNSAFE, '').trim();
  const short = [...safe].slice(0, MAX_NAME_LENGTH).join('').trim();
  return VISIBLE.test(short) ? short : null;
}

/** People type their name on Apple's consent page, so it can be anything. Undefined if blank. */
export function cleanName(parts: Partial<Record<keyof Name, unknown>>): Name | undefined {
  const name = {
    firstName: cleanPart(parts.firstName),
    middleName: cleanPart(parts.middleName),
    lastName: cleanPart(parts.lastName),
  };
  return Object.values(name).some(Boolean) ? name : undefined;
}

const EAST_ASIAN = /^[\p{scx=Han}\p{scx=Hangul}\p{scx=Hiragana}\p{scx=Katakana}\p{M}]+$/u;
const KATAKANA = /^\p{scx=Katakana}+$/u;

export function displayName({ firstName, middleName, lastName }: Name): string | null {
  // Chinese, Japanese and Korean put the family name first, with no space. A name wholly in
  // katakana is a foreign one, and keeps its order.
  const familyFirst = [lastName, middleName, firstName].join('');
  if (EAST_ASIAN.test(familyFirst) && !KATAKANA.test(familyFirst)) return familyFirst;
  return [firstName, middleName, lastName].filter(Boolean).join(' ') || null;
}
