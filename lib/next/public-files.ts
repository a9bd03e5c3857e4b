// Chooses the files in public/ that stay cacheable for signed-in visitors. Each is exempted by its
// exact name. A file that cannot be exempted safely is still served, only with `no-store`.
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { escapePattern, listFolder, matchAnyRoute } from './pages';

/** The URL path of each file in public/, not yet percent-encoded. */
export function listPublicFiles(): string[] {
  return listFolder('public')
    .filter((name) => statSync(join('public', name), { throwIfNoEntry: false })?.isFile())
    .map((name) => `/${name}`);
}

/** Files near the top come first, because a site's icon and logo are on every page. */
function byDepth(a: string, b: string): number {
  return a.split('/').length - b.split('/').length;
}

/**
 * Returns a pattern for each file that can be exempted within `maxLength` characters, and the rest.
 *
 * A file is left out if a route could serve the same path. Next.js would serve the file itself, but a
 * header rule ignores letter case: the rule for /avatars/default.png also covers /avatars/DEFAULT.png,
 * which goes to the route /avatars/[file].
 */
export function exemptPublicFiles(
  files: string[],
  routes: string[][],
  maxLength: number,
): { patterns: string[]; leftOut: string[] } {
  const anyRoute = matchAnyRoute(routes);
  const patterns: string[] = [];
  const leftOut: string[] = [];
  let length = 0;
  for (const file of files.toSorted().sort(byDepth)) {
    const encoded = encodeURI(file);
    const pattern = `${escapePattern(encoded.slice(1))}$`;
    // Next.js measures the compiled expression, in which slashes are escaped too.
    const addedLength = new RegExp(`|${pattern}`).source.length;
    if (length + addedLength > maxLength || anyRoute.test(file) || anyRoute.test(encoded)) {
      leftOut.push(file);
    } else {
      patterns.push(pattern);
      length += addedLength;
    }
  }
  return { patterns, leftOut };
}

/** The line that the build prints about the files that were left out. */
export function describeLeftOut(leftOut: string[]): string {
  return (
    `withAuth: signed-in visitors get ${leftOut.length} of the files in public/ uncached, such as ${leftOut[0]}, ` +
    'because there are too many to list or a route matches their paths. To exempt a folder that has ' +
    "no private route in it, write withAuth(nextConfig, { cacheable: ['/FOLDER'] }) in next.config.ts."
  );
}
