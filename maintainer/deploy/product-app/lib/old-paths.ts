// The import paths that these files had in earlier releases. Next.js, tsx, Vitest and Playwright each load this.
import { sitePath } from '@/lib/built';
import { Failure } from '@/lib/failure';
import { parseJson } from '@/lib/json';
import { log } from '@/lib/log';
import { unwrapPem } from '@/lib/pem';
import { appendQuery } from '@/lib/query';
import { randomToken } from '@/lib/secrets';
import { DAY } from '@/lib/time';

const imported = [sitePath, Failure, parseJson, log, unwrapPem, appendQuery, randomToken, DAY];

export const oldPathsResolve = imported.every(Boolean);
