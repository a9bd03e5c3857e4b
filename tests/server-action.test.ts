// An example of a unit test for a server action. Yours can be anywhere, such as beside the action.
// @vitest-environment node
import { revalidatePath } from 'next/cache';
import { expect, test } from 'vitest';
import { db } from '@/lib/db';
import { signIn, signOut } from '@/tests/unit-helpers';
import { saveFirstName } from './server-action';

function formWith(firstName: string): FormData {
  const form = new FormData();
  form.set('firstName', firstName);
  return form;
}

async function firstNameOf({ id }: { id: string }): Promise<string | null> {
  return (await db().user.findUniqueOrThrow({ where: { id } })).firstName;
}

test('it renames the signed-in user, and nobody else', async () => {
  const other = await signIn({ firstName: 'Robin' });
  const user = await signIn({ firstName: 'Sam' });

  expect(await saveFirstName(formWith('Samantha'))).toEqual({});

  expect(await firstNameOf(user)).toBe('Samantha');
  expect(await firstNameOf(other)).toBe('Robin');
  expect(revalidatePath).toHaveBeenCalledWith('/account');
});

test('it refuses an empty name', async () => {
  await signIn();
  expect(await saveFirstName(formWith(' '))).toEqual({ error: 'Enter a name.' });
});

test('it sends a signed-out visitor to sign in', async () => {
  const user = await signIn({ firstName: 'Sam' });
  signOut();

  // Next.js implements redirect() by throwing this error.
  await expect(saveFirstName(formWith('Samantha'))).rejects.toThrow('NEXT_REDIRECT');
  expect(await firstNameOf(user)).toBe('Sam');
});
