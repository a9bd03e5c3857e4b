import { createPrivateKey, type KeyObject } from 'node:crypto';
import { pemToDer, unwrapPem } from './pem';

const USE_THE_P8 = 'Use the whole AuthKey_<key ID>.p8 file from Apple.';

/**
 * Reads the contents of Apple's .p8 file, which is a P-256 key in PKCS #8 form.
 *
 * An error's message completes a sentence that begins with the name of the setting. It never quotes
 * the text, which may be a secret. `adviceForPath` is added if the text is a file's name.
 */
export function parsePrivateKey(
  text: string,
  adviceForPath = 'Pass the text in that file.',
): KeyObject {
  const pem = unwrapPem(text);
  let key: KeyObject;
  try {
    key = createPrivateKey({ key: pemToDer(pem), format: 'der', type: 'pkcs8' });
  } catch {
    throw new Error(`${describeMistake(pem, adviceForPath)} ${USE_THE_P8}`);
  }
  const curve = key.asymmetricKeyDetails?.namedCurve;
  // prime256v1 is OpenSSL's name for P-256.
  if (curve !== 'prime256v1') {
    const kind = curve ?? key.asymmetricKeyType?.toUpperCase();
    throw new Error(`holds a key of type ${kind}, and Apple's are P-256. ${USE_THE_P8}`);
  }
  return key;
}

/** Recognises what is often pasted in place of the key. The first match counts. */
function describeMistake(text: string, adviceForPath: string): string {
  const mistakes: [RegExp, string][] = [
    [/BEGIN CERTIFICATE/, 'holds a certificate or a request for one, not a private key.'],
    [/BEGIN (RSA )?PUBLIC KEY/, 'holds a public key, not a private key.'],
    [/BEGIN ENCRYPTED/, 'holds a key that is protected by a passphrase.'],
    [/BEGIN (RSA|EC|OPENSSH) /, 'holds an RSA, EC or SSH key file, not a .p8.'],
    [/^\W*eyJ[\w-]+\.[\w-]+\./, 'holds a client secret (a JWT). The server signs its own.'],
    [/\.p8\W*$/, `holds a file name. ${adviceForPath}`],
    [/^\W*[A-Z0-9]{10}\W*$/, 'holds a key ID, not the key.'],
    [/^[^\n]*BEGIN PRIVATE KEY-+$/, 'holds only the first line. In a .env file, put it in quotes.'],
    [/BEGIN PRIVATE KEY/, 'holds a key that is cut short or damaged.'],
  ];
  return mistakes.find(([pattern]) => pattern.test(text))?.[1] ?? 'does not hold a private key.';
}
