// Apple sends a name only once, so old systems often missed it, and stored something else in its place.
// Imported as a name, that would stay for good. With no name, the account page asks for one.
import { isRelayAddress, type OldUser } from './old-user';

const STOCK_NAME = /^(apple ?(user|id)?|user|unknown( user)?|anonymous( user)?|no name|n\/a|-)$/;

/** What JavaScript makes of `${firstName} ${lastName}` when both are missing. "Null" is a real surname. */
const MISSING_VALUES = /^(null|undefined|\[object Object\])( +(null|undefined))*$/;

const EMAIL_ADDRESS = /^[^\s@]+@[^\s@]+\.[^\s@]+$/;

/** "lena" may be a name, but "lena.holt" and the random start of a Hide My Email address are not. */
function isMailboxOf(email: string, name: string): boolean {
  const isSame = email.toLowerCase().startsWith(`${name}@`);
  return isSame && (isRelayAddress(email) || /[\d._+]/.test(name));
}

export function isPlaceholderName(
  given: string,
  { id, email, identities }: Pick<OldUser, 'id' | 'email' | 'identities'>,
): boolean {
  const name = given.trim().toLowerCase();
  const ids = [id, ...identities.map(({ subject }) => subject)];
  const emails = [email, ...identities.map((identity) => identity.email)];
  return (
    name === '' ||
    STOCK_NAME.test(name) ||
    MISSING_VALUES.test(given.trim()) ||
    EMAIL_ADDRESS.test(name) ||
    ids.includes(given.trim()) ||
    emails.some(
      (address) => address && (address.toLowerCase() === name || isMailboxOf(address, name)),
    )
  );
}
