// For seed scripts: `import { seedUser } from '@/tests/seed'`.
import * as z from 'zod';
import { hookTransaction } from '@/lib/account/hooks';
import { upsertUser } from '@/lib/account/sign-up';
import { cleanName } from '@/lib/apple/name';
import { getConfig } from '@/lib/config';
import type { User } from '@/prisma/generated/client';
import type { SeededPerson } from './apple-simulator/seed';

const madeUpPerson = z.object({
  email: z.string().regex(/^[^\s@]+@[^\s@]+$/, 'Expected an email address'),
  firstName: z.string().default(''),
  lastName: z.string().default(''),
});

async function addToSimulator(person: z.output<typeof madeUpPerson>): Promise<SeededPerson> {
  const { usesSimulator, apple } = getConfig();
  if (!usesSimulator) {
    throw new Error("seedUser() needs the simulator, but Apple's environment variables are set.");
  }
  const request = { method: 'POST', body: new URLSearchParams(person) };
  const response = await fetch(`${apple.origin}/seed`, request).catch(() => undefined);
  if (!response?.ok) throw new Error('seedUser() cannot reach the simulator. Start npm run dev.');
  return (await response.json()) as SeededPerson;
}

/**
 * Creates a user whom the simulator then signs in, and returns the whole `User` row. Keep
 * `npm run dev` running. The same email address gives the same user again.
 *
 * It runs `onSignUp` for a new user. It does not ask `allowSignIn`, and creates no session.
 */
export async function seedUser(person: z.input<typeof madeUpPerson>): Promise<User> {
  const { data, error } = madeUpPerson.safeParse(person);
  if (!data) throw new Error(`seedUser() got a wrong argument:\n${z.prettifyError(error)}`);

  const { sub, email } = await addToSimulator(data);
  const identity = {
    sub,
    transferSub: undefined,
    clientId: getConfig().apple.clientId,
    issuedAt: new Date(),
    email,
    name: cleanName(data),
  };
  return hookTransaction(async (tx) => {
    const { userId } = await upsertUser(tx, identity, { maySignUp: true, returnTo: null });
    return tx.user.findUniqueOrThrow({ where: { id: userId } });
  });
}
