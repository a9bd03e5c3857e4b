import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

/** Git ignores this folder. Delete it to start afresh. */
export function devPath(name: string): string {
  mkdirSync('.dev', { recursive: true });
  return join('.dev', name);
}

export function readDevFile(name: string): string | undefined {
  return existsSync(devPath(name)) ? readFileSync(devPath(name), 'utf8') : undefined;
}

/** Returns the secret that is stored under this name, and creates it the first time. */
export function keep(name: string, create: () => string): string {
  const value = readDevFile(name) || create();
  writeFileSync(devPath(name), value, { mode: 0o600 });
  return value;
}
