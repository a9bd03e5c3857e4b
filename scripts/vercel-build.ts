// Vercel's build command.
import { readdirSync } from 'node:fs';
import { formatProblems, readSettings } from '@/lib/settings/read';
import { main } from './lib/main';
import { runBin } from './lib/processes';

main(async () => {
  // .vercelignore keeps these from a build at Vercel, but not from `vercel build` on your machine.
  const envFiles = readdirSync('.').filter(
    (name) => /^\.env(\.|$)/.test(name) && name !== '.env.example',
  );
  if (envFiles.length > 0) {
    throw new Error(
      `Vercel would pack ${envFiles.join(', ')} into every function. Build in a clone that has no .env file.`,
    );
  }

  const isProduction = process.env.VERCEL_ENV === 'production';
  // Better a failed build, which leaves the last deployment live, than a server that cannot start.
  const { problems } = readSettings(process.env);
  if (isProduction && problems.length > 0) throw new Error(formatProblems(problems));

  await runBin('prisma', ['generate']);
  await runBin('next', ['build']);
  // A preview often has production's DATABASE_URL, and its migrations are not yet agreed.
  if (isProduction) await runBin('prisma', ['migrate', 'deploy']);
  else console.log('This is not a production build, so no migration was applied.');
});
