// `npm run build:standalone`: a folder that runs with `node server.js`, and holds no settings.
import { cpSync, existsSync, readdirSync, rmSync } from 'node:fs';
import { join, relative, sep } from 'node:path';
import { main } from './lib/main';
import { runBin } from './lib/processes';

const OUTPUT = '.next/standalone';

/** In a workspace, the output repeats this project's path from the workspace's root, such as apps/web. */
function findServerFolder(): string {
  const path = process.cwd().split(sep);
  const candidates = path.map((_, index) => join(OUTPUT, ...path.slice(index + 1)));
  return candidates.find((folder) => existsSync(join(folder, 'server.js'))) ?? OUTPUT;
}

main(async () => {
  await runBin('prisma', ['generate']);
  await runBin('next', ['build'], { env: { BUILD_STANDALONE: '1' } });
  const server = findServerFolder();
  // Next leaves these two out, and copies the .env files in.
  for (const folder of ['public', '.next/static']) {
    cpSync(folder, join(server, folder), { recursive: true });
  }
  for (const name of readdirSync(server).filter((name) => /^\.(env|dev$)/.test(name))) {
    rmSync(join(server, name), { recursive: true });
  }
  const entry = relative(OUTPUT, join(server, 'server.js'));
  console.log(`Run npm run db:migrate here, then node ${entry} in a copy of ${OUTPUT}.`);
});
