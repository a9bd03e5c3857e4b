import { cookies } from 'next/headers';
import type * as z from 'zod';
import { type Purpose, sha256 } from '@/lib/settings/secrets';
import { cookieName, deleteCookie, seal, setCookie, unseal } from './cookies';

interface Options<Data> {
  purpose: Purpose;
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

/** Sealed cookies of one kind, one for each key, named `<purpose>.<time>.<hash of the key>`. */
export function cookieGroup<Data>(options: Options<Data>): CookieGroup<Data> {
  const { purpose, schema, keyOf, lifetime, maxCount, maxBytes } = options;
  const pattern = new RegExp(`^${purpose}\\.\\d{13}\\.[\\w-]{12}$`);
  const suffix = (key: string): string => `.${sha256(key).slice(0, 12)}`;

  async function newestFirst(ending = ''): Promise<{ name: string; value: string }[]> {
    const prefix = cookieName('');
    return (await cookies())
      .getAll()
      .filter(({ name, value }) => value && name.startsWith(prefix) && name.endsWith(ending))
      .map(({ name, value }) => ({ name: name.slice(prefix.length), value }))
      .filter(({ name }) => pattern.test(name))
      .sort((a, b) => (a.name < b.name ? 1 : -1));
  }

  async function remove(key: string): Promise<void> {
    for (const { name } of await newestFirst(suffix(key))) await deleteCookie(name);
  }

  return {
    remove,
    async find(key) {
      const [cookie] = await newestFirst(suffix(key));
      const data = cookie && (await unseal(purpose, cookie.value, schema));
      // A client can rename its cookies, so only the key inside the sealed value is trusted.
      return data && keyOf(data) === key ? data : undefined;
    },
    async add(data) {
      const key = keyOf(data);
      await remove(key);
      const sealed = await seal(purpose, data as object, lifetime);
      let bytes = sealed.length;
      for (const [index, { name, value }] of (await newestFirst()).entries()) {
        bytes += value.length;
        const countWithNewCookie = index + 2;
        if (countWithNewCookie > maxCount || bytes > maxBytes) await deleteCookie(name);
      }
      await setCookie(`${purpose}.${Date.now()}${suffix(key)}`, sealed, {
        lifetime,
        crossSite: true,
      });
    },
  };
}
