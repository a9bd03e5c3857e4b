import type { Session } from '@/lib/account/sessions';
import { editName } from '@/lib/account/user';
import { cleanName } from '@/lib/apple/name';
import { parseRequest } from '@/lib/http/body';
import { Failure } from '@/lib/http/failure';
import { announceChange } from './session-cookie';
import { nameParts } from './verified-person';

/** Input that names no part is refused. It would erase the name, and Apple does not send that again. */
export async function rename(session: Session, input: unknown): Promise<void> {
  const parts = parseRequest(input, nameParts, 'the name');
  if (Object.values(parts).every((part) => part === undefined)) {
    throw new Failure('invalid_request', 'give firstName, middleName or lastName');
  }
  await editName(session.user.id, cleanName(parts));
  await announceChange();
}
