// The address that a code was sent to. It stays in this browser, so that the page survives a reload.
import { cookies } from 'next/headers';
import { absoluteUrl } from '@/lib/auth';

const NAME = 'email-code';

export async function rememberAddress(state: string, email: string): Promise<void> {
  const secure = absoluteUrl('/').startsWith('https:');
  (await cookies()).set(NAME, `${state} ${email}`, {
    httpOnly: true,
    sameSite: 'lax',
    secure,
    maxAge: 15 * 60,
  });
}

export async function recallAddress(state: string): Promise<string | undefined> {
  const [ofState, email] = (await cookies()).get(NAME)?.value.split(' ') ?? [];
  return ofState === state ? email : undefined;
}

export async function forgetAddress(): Promise<void> {
  (await cookies()).delete(NAME);
}
