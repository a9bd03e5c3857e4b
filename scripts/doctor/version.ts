import { readFileSync } from 'node:fs';
import * as z from 'zod';

/** The starter's version has a key of its own, because `version` belongs to the product. */
const packageSchema = z.object({ starter: z.object({ version: z.string() }) });

/** Says which version of the starter this project has. */
export function describeVersion(): string {
  const manifest = packageSchema.safeParse(JSON.parse(readFileSync('package.json', 'utf8')));
  const version =
    manifest.data?.starter.version ?? 'unknown, as package.json has no starter.version';
  return `Starter version: ${version}. To upgrade, see docs/upgrading.md.`;
}
