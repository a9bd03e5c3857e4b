// The IDs from Apple's developer portal. Each error completes a sentence that begins with the ID's name.
import * as z from 'zod';

function identifier(hint: string): z.ZodString {
  return z
    .string(`is not set. ${hint}`)
    .regex(/^[A-Za-z0-9.-]+$/, `may hold only letters, digits, dots and hyphens. ${hint}`);
}

function tenCharacters(hint: string): z.ZodString {
  return z
    .string(`is not set. ${hint}`)
    .regex(/^[A-Z0-9]{10}$/, `must be 10 capital letters and digits. ${hint}`);
}

export const clientIdSchema = identifier('Use your Services ID, like com.example.web');
export const bundleIdSchema = identifier('Use a bundle ID, like com.example.app');
export const teamIdSchema = tenCharacters(
  'It is under Membership details in your Apple developer account.',
);
export const keyIdSchema = tenCharacters('It is in the name of the key file, AuthKey_<key ID>.p8');
