import { existsSync, readFileSync } from 'node:fs';
import type { Paths } from './routing';

/** Vercel's scheduler knows no `basePath`, and follows no redirect. */
export function findCronProblem(paths: Paths): string | undefined {
  const text = existsSync('vercel.json') ? readFileSync('vercel.json', 'utf8') : '';
  const given = /"([^"]*\/api\/cron\/?)"/.exec(text)?.[1];
  const wanted = paths.of('/api/cron');
  if (given && given !== wanted) {
    return `In vercel.json, change the path ${given} to ${wanted}, or Vercel never runs the daily job.`;
  }
}
