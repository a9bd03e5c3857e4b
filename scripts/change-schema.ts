// `npm run db:change -- --name <name>`: turns an edit of prisma/schema.prisma into a migration.
// It always uses the embedded database, as `prisma migrate dev` may offer to wipe the one it is given.
import { devPath } from './lib/dev-folder';
import { main } from './lib/main';
import { databaseSettings, findPostgres, startPostgres } from './lib/postgres';
import { runBin } from './lib/processes';

main(async () => {
  const folder = devPath('postgres');
  const postgres = (await findPostgres(folder)) ?? (await startPostgres(folder));
  const env = databaseSettings(postgres.url);
  await runBin('prisma', ['migrate', 'dev', ...process.argv.slice(2)], { env }).catch(() => {
    // Prisma has printed why. The original message repeats the arguments, which may hold a password.
    throw new Error('prisma migrate dev failed.');
  });
  await runBin('prisma', ['generate']);
  await postgres.stop();
  console.log('If `npm run dev` is running, restart it to load the new client.');
});
