import { createAppleSignIn } from '@/lib/apple';
import { tables } from './demo-users';

/** What `start` hands to `callback`. Without `linkUserId`, the attempt is a sign-in. */
interface AttemptData {
  linkUserId?: number;
}

export const apple = createAppleSignIn<AttemptData>({
  clientId: process.env.APPLE_CLIENT_ID,
  teamId: process.env.APPLE_TEAM_ID,
  keyId: process.env.APPLE_KEY_ID,
  privateKey: process.env.APPLE_PRIVATE_KEY,
  redirectUri: process.env.APPLE_REDIRECT_URI,
  secret: process.env.APPLE_COOKIE_SECRET,
  simulatorUrl: process.env.APPLE_SIMULATOR_URL,
  async saveName(sub, name) {
    tables.appleNames.set(sub, name);
  },
});
