import { createHash } from 'node:crypto';
import type * as z from 'zod';

/** Each purpose has its own key, so a cookie of one kind cannot pass for another. */
export type CookiePurpose = 'attempt' | 'parked-name';

/** Where sealed cookies are kept. To seal is to encrypt, and to protect from changes. Times are in milliseconds. */
export interface CookieJar {
  /** Our own cookies, without the prefix that the jar gives their names. */
  list(): Promise<{ name: string; value: string }[]>;
  set(name: string, value: string, lifetime: number): Promise<void>;
  delete(name: string): Promise<void>;
  seal(purpose: CookiePurpose, data: object, lifetime: number): Promise<string>;
  /** Returns undefined for a value that is damaged, expired, or sealed for another purpose. */
  unseal<Data>(
    purpose: CookiePurpose,
    sealed: string,
    schema: z.ZodType<Data>,
  ): Promise<Data | undefined>;
}

interface Options<Data> {
  purpose: CookiePurpose;
  schema: z.ZodType<Data>;
  keyOf: (data: Data) => string;
  lifetime: number;
  /** The oldest cookies are deleted to stay within both limits. Many servers refuse over 8 kB of cookies. */
  maxCount: number;
  maxBytes: number;
}

export interface CookieGroup<Data> {
  add(data: Data): Promise<void>;
  find(key: string): Promise<Data | undefined>;
  remove(key: string): Promise<void>;
}

function suffix(key: string): string {
  return `.${createHash('sha256').update(key).digest('base64url').slice(0, 12)}`;
}

/** Sealed cookies of one kind, one for each key, named `<purpose>.<time>.<hash of the key>`. */
export function cookieGroup<Data extends object>(
  jar: CookieJar,
  options: Options<Data>,
): CookieGroup<Data> {
  const { purpose, schema, keyOf, lifetime, maxCount, maxBytes } = options;
  const pattern = new RegExp(`^${purpose}\\.\\d{13}\\.[\\w-]{12}$`);

  async function newestFirst(ending = ''): Promise<{ name: string; value: string }[]> {
    return (await jar.list())
      .filter(({ name, value }) => value && pattern.test(name) && name.endsWith(ending))
      .sort((a, b) => (a.name < b.name ? 1 : -1));
  }

  async function remove(key: string): Promise<void> {
    for (const { name } of await newestFirst(suffix(key))) await jar.delete(name);
  }

  return {
    remove,
    async find(key) {
      const [cookie] = await newestFirst(suffix(key));
      const data = cookie && (await jar.unseal(purpose, cookie.value, schema));
      // A client can rename its cookies, so only the key inside the sealed value is trusted.
      return data && keyOf(data) === key ? data : undefined;
    },
    async add(data) {
      const key = keyOf(data);
      await remove(key);
      const sealed = await jar.seal(purpose, data, lifetime);
      let bytes = sealed.length;
      for (const [index, { name, value }] of (await newestFirst()).entries()) {
        bytes += value.length;
        const countWithNewCookie = index + 2;
        if (countWithNewCookie > maxCount || bytes > maxBytes) await jar.delete(name);
      }
      await jar.set(`${purpose}.${Date.now()}${suffix(key)}`, sealed, lifetime);
    },
  };
}
