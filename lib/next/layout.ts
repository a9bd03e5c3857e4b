// Where the project keeps its routes. Next.js reads app/ and pages/ from the top, or else from src/.
import { existsSync, readdirSync } from 'node:fs';

export function findRouterFolder(name: 'app' | 'pages'): string {
  return existsSync(name) ? name : `src/${name}`;
}

/** Throws if a build would lack our headers, the proxy or the list of migrations. */
export function checkLayout(): void {
  const app = findRouterFolder('app');
  if (!existsSync(`${app}/api/auth`)) {
    throw new Error(
      `withAuth cannot find api/auth in ${app}/, so it cannot add its security headers. Run Next.js in the project's own folder, and keep your routes in either app/ or src/app/, not in both.`,
    );
  }

  const ignored = readdirSync('.').filter((name) => /^(proxy|instrumentation)\.[jt]s$/.test(name));
  if (app !== 'app' && ignored.length > 0) {
    throw new Error(
      `withAuth: move ${ignored.join(' and ')} into src/, beside app/. Next.js looks only there.`,
    );
  }

  if (!existsSync('prisma/migrations')) {
    throw new Error(
      "withAuth cannot find prisma/migrations. Restore the starter's folder: it creates the tables, and the server checks that the database has them.",
    );
  }
}
