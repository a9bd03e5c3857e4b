import { displayName, type Person } from '@/lib/apple';
import { apple } from '@/lib/apple-sign-in';
import { getSignedInUser, startSession } from '@/lib/demo-session';
import { createUser, findUserByAppleSub, tables, type User } from '@/lib/demo-users';
import { backToPage } from '../messages';

export function POST(request: Request): Promise<Response> {
  return apple.callback(request, {
    onSuccess(person) {
      const linkUserId = person.data?.linkUserId;
      return linkUserId === undefined ? signIn(person) : link(person, linkUserId);
    },
    onFailure: ({ code }) => backToPage(code),
  });
}

async function signIn(person: Person): Promise<Response> {
  // Never look the user up by email address: whoever has that address at Apple would get the account.
  const user = findUserByAppleSub(person.sub) ?? createUser({ hasOtherSignIn: false });
  storeApple(user, person);
  await startSession(user);
  return backToPage();
}

async function link(person: Person, linkUserId: number): Promise<Response> {
  // The user may have signed out while Apple's page was open, and someone else may sit at this browser.
  const user = await getSignedInUser();
  if (user?.id !== linkUserId) return backToPage('account_changed');

  const owner = findUserByAppleSub(person.sub);
  if (owner?.id !== user.id && (owner || user.apple)) return backToPage('already_linked');
  storeApple(user, person);
  return backToPage('linked');
}

function storeApple(user: User, { sub, email, refreshToken, clientId }: Person): void {
  const { isForwardingOff = false, lastEventAt = new Date(0) } = user.apple ?? {};
  user.apple = { sub, email, refreshToken, clientId, isForwardingOff, lastEventAt };

  // `person.name` is missing if the first sign-in failed, so read what `saveName` stored.
  const name = tables.appleNames.get(sub);
  if (name) user.name ??= displayName(name);
  tables.appleNames.delete(sub);
}
