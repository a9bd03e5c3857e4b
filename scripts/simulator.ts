// `npm run simulator`: runs the Apple simulator alone, for any app on this machine.
import { randomBytes } from 'node:crypto';
import { parseArgs } from 'node:util';
import { isLocalSite } from '@/lib/apple/loopback';
import { createP8, register, simulatorSettings } from '@/tests/apple-simulator/developer-account';
import { startSimulator } from '@/tests/apple-simulator/server';
import { devPath, keep } from './lib/dev-folder';
import { main } from './lib/main';
import { isPortFree } from './lib/processes';

const USAGE = `Use it like this:
  npm run simulator -- --redirect-uri http://localhost:3000/apple/callback
The other options are --notification-uri URL, --bundle-id ID and --port NUMBER.`;

interface Options {
  redirectUri: string;
  notificationUri: string | undefined;
  bundleIds: string[] | undefined;
  port: number;
}

function checkUrl(option: string, url: string | undefined): void {
  if (url === undefined || (/^https?:\/\/[^/]+\/[^#\s]*$/.test(url) && isLocalSite(url))) return;
  throw new Error(`${option} must be a whole URL on localhost.`);
}

function readOptions(): Options {
  try {
    const { values } = parseArgs({
      options: {
        'redirect-uri': { type: 'string' },
        'notification-uri': { type: 'string' },
        'bundle-id': { type: 'string', multiple: true },
        port: { type: 'string', default: '4500' },
      },
    });
    const { 'redirect-uri': redirectUri, 'notification-uri': notificationUri } = values;
    if (!redirectUri) throw new Error('--redirect-uri is missing.');
    checkUrl('--redirect-uri', redirectUri);
    checkUrl('--notification-uri', notificationUri);
    const port = Number(values.port);
    if (!Number.isInteger(port) || port < 1 || port > 65_535) {
      throw new Error('--port must be a number from 1 to 65535.');
    }
    return { redirectUri, notificationUri, bundleIds: values['bundle-id'], port };
  } catch (error) {
    throw new Error(`${(error as Error).message}\n${USAGE}`, { cause: error });
  }
}

main(async () => {
  const { redirectUri, notificationUri, bundleIds, port } = readOptions();
  // Another port would change APPLE_SIMULATOR_URL, which the app has already stored.
  if (!(await isPortFree(port))) {
    throw new Error(`Port ${port} is busy. Stop what uses it, or choose another with --port.`);
  }

  const p8 = keep('simulator-key.p8', createP8);
  const registration = register(p8);
  registration.returnUrls = [redirectUri];
  registration.notificationUrl = notificationUri;
  if (bundleIds) registration.bundleIds = bundleIds;
  const file = devPath(`simulator-${port}.json`);
  const simulator = await startSimulator({ registration, port, file });
  // Auth.js joins the scopes with "+", which the app's developer cannot change.
  simulator.acceptsPlus = true;

  const variables = {
    ...simulatorSettings(simulator, p8),
    APPLE_PRIVATE_KEY: `"${p8.trim().replaceAll('\n', '\\n')}"`,
    APPLE_REDIRECT_URI: redirectUri,
    APPLE_COOKIE_SECRET: keep('simulator-cookie-secret', () => randomBytes(32).toString('hex')),
  };
  const lines = Object.entries(variables).map(([name, value]) => `${name}=${value}`);
  console.log(`Paste these lines into your app's .env.local. They stay the same between runs.

${lines.join('\n')}

The simulator is running. Press Ctrl+C to stop it.
To act as a person who revokes your app or deletes their Apple Account, open ${simulator.origin}`);
});
