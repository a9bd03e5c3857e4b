// The cookies of one request and its response, for `start` and `callback`. jose seals each as a JWE.
import { hkdfSync } from 'node:crypto';
import { EncryptJWT, jwtDecrypt } from 'jose';
import type * as z from 'zod';
import type { CookieJar, CookiePurpose } from './cookie-group';

export interface CookieSettings {
  isHttps: boolean;
  keys: Record<CookiePurpose, CryptoKey>;
}

export async function deriveCookieKeys(secret: string): Promise<CookieSettings['keys']> {
  function derive(purpose: CookiePurpose): Promise<CryptoKey> {
    // The labels are part of the stored format: change one, and no earlier cookie opens again.
    const bytes = hkdfSync('sha256', secret, 'sign-in-with-apple', `${purpose} cookie`, 32);
    return crypto.subtle.importKey('raw', bytes, 'AES-GCM', false, ['encrypt', 'decrypt']);
  }
  return { attempt: await derive('attempt'), 'parked-name': await derive('parked-name') };
}

export class RequestCookies implements CookieJar {
  /** The Set-Cookie headers for the response. */
  readonly changes: string[] = [];
  private readonly values = new Map<string, string>();
  private readonly prefix: string;

  constructor(
    request: Request,
    private readonly settings: CookieSettings,
  ) {
    // With `__Host-`, no subdomain and no http page can set the cookie.
    this.prefix = settings.isHttps ? '__Host-apple.' : 'apple.';
    for (const cookie of request.headers.get('cookie')?.split(';') ?? []) {
      const [name = '', value = ''] = cookie.trim().split('=');
      if (name.startsWith(this.prefix)) this.values.set(name.slice(this.prefix.length), value);
    }
  }

  async list(): Promise<{ name: string; value: string }[]> {
    return [...this.values].map(([name, value]) => ({ name, value }));
  }

  async set(name: string, value: string, lifetime: number): Promise<void> {
    this.values.set(name, value);
    this.send(`${name}=${value}; Max-Age=${lifetime / 1000}`);
  }

  async delete(name: string): Promise<void> {
    this.values.delete(name);
    // Next.js drops `Max-Age=0` when it merges this header with the app's own cookies.
    this.send(`${name}=; Expires=${new Date(0).toUTCString()}`);
  }

  /**
   * SameSite=Lax keeps the cookie off Apple's POST, so every callback is reposted (see repost.ts).
   * That is intended: the repost also brings the app's own session cookie, which a link needs.
   */
  private send(cookie: string): void {
    // Safari refuses a Secure cookie on http://localhost.
    const secure = this.settings.isHttps ? '; Secure' : '';
    this.changes.push(`${this.prefix}${cookie}; Path=/; HttpOnly; SameSite=Lax${secure}`);
  }

  seal(purpose: CookiePurpose, data: object, lifetime: number): Promise<string> {
    return new EncryptJWT({ data })
      .setProtectedHeader({ alg: 'dir', enc: 'A256GCM' })
      .setExpirationTime(new Date(Date.now() + lifetime))
      .encrypt(this.settings.keys[purpose]);
  }

  async unseal<Data>(
    purpose: CookiePurpose,
    sealed: string,
    schema: z.ZodType<Data>,
  ): Promise<Data | undefined> {
    const opened = await jwtDecrypt(sealed, this.settings.keys[purpose], {
      keyManagementAlgorithms: ['dir'],
      contentEncryptionAlgorithms: ['A256GCM'],
    }).catch(() => undefined);
    return schema.safeParse(opened?.payload.data).data;
  }
}
