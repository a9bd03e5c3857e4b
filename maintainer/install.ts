// Installs the packages that only this folder uses, if they are missing or its lock file has changed.
import { execSync } from 'node:child_process';
import { statSync } from 'node:fs';

function changedAt(path: string): number {
  return statSync(`maintainer/${path}`, { throwIfNoEntry: false })?.mtimeMs ?? 0;
}

if (changedAt('node_modules/.package-lock.json') < changedAt('package-lock.json')) {
  execSync('npm ci --no-audit --no-fund', { cwd: 'maintainer', stdio: 'inherit' });
}
