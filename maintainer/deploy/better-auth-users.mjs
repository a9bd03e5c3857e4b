// Runs in a scratch project. The real Better Auth makes its tables, and signs people up.
import { betterAuth } from 'better-auth';
import { getMigrations } from 'better-auth/db/migration';
import { admin } from 'better-auth/plugins';
import pg from 'pg';

globalThis.fetch = () => Promise.reject(new Error('No provider is to be called.'));

const provider = { clientId: 'id', clientSecret: 'secret', verifyIdToken: async () => true };
const options = {
  baseURL: 'http://localhost',
  secret: 'a-secret-for-this-test-alone-0123456789',
  database: new pg.Pool({ connectionString: process.env.OLD_DATABASE_URL }),
  telemetry: { enabled: false },
  emailAndPassword: { enabled: true },
  socialProviders: { apple: provider, google: provider },
  plugins: [admin()],
};
await (await getMigrations(options)).runMigrations();
const { api, $context } = betterAuth(options);

function signIn(provider, claims, user) {
  const token = [{ alg: 'RS256' }, { email_verified: true, ...claims }, 'signature']
    .map((part) => globalThis.Buffer.from(JSON.stringify(part)).toString('base64url'))
    .join('.');
  return api.signInSocial({ body: { provider, idToken: { token, user } } });
}

const name = { firstName: 'Sam', lastName: 'Sample' };
await signIn('apple', { sub: process.env.APPLE_SUB, email: 'sam@example.com' }, { name });
await signIn('apple', { sub: 'apple.hidden', email: 'x1@privaterelay.appleid.com' });
await signIn('google', { sub: 'google.alone', email: 'g@example.com', name: 'Google Alone' });
// Better Auth joins these two by their address.
await signIn('google', { sub: 'google.both', email: 'both@example.com', name: 'Has Both' });
await signIn('apple', { sub: 'apple.both', email: 'both@example.com' });

await api.signUpEmail({ body: { name: 'P', email: 'p@example.com', password: 'a long password' } });
const { user } = await signIn('apple', { sub: 'apple.banned', email: 'banned@example.com' });
await (await $context).internalAdapter.updateUser(user.id, { banned: true });
await options.database.end();
