// With the paths that these files had in earlier releases.
import { requireUser } from '@/lib/auth';
import { expectedMigrations } from '@/lib/built';
import { Failure, signInMessages } from '@/lib/failure';
import { parseJson } from '@/lib/json';
import { log } from '@/lib/log';
import { unwrapPem } from '@/lib/pem';
import { appendQuery } from '@/lib/query';
import { sha256 } from '@/lib/secrets';
import { DAY } from '@/lib/time';

const moved = [
  expectedMigrations,
  Failure,
  signInMessages,
  parseJson,
  log,
  unwrapPem,
  appendQuery,
  sha256,
  DAY,
];

export async function GET() {
  return Response.json({
    name: (await requireUser()).name,
    hasAll: moved.every(Boolean),
    env: process.env.SHOP,
  });
}

export const POST = GET;
