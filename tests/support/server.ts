import { type ChildProcess, fork } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join, resolve } from 'node:path';
import {
  collectOutput,
  isRunning,
  type Settings,
  stopProcess,
  waitUntil,
} from '@/scripts/lib/processes';

/** Each variable in .env.example, set to blank, so that its value in a .env file never reaches a test. */
export const blankSettings: Settings = Object.fromEntries(
  [...readFileSync('.env.example', 'utf8').matchAll(/^#? ?([A-Z_]+)=/gm)].map(([, name]) => [
    name ?? '',
    '',
  ]),
);

/** The memory limits that a script in package.json gives Node. */
export function heapFlagsOf(script: string): string[] {
  const { scripts } = JSON.parse(readFileSync('package.json', 'utf8')) as { scripts: Settings };
  return scripts[script]?.match(/--max-\w+-space-size=\d+/g) ?? [];
}

/**
 * A test's server lives for seconds. V8's optimizing compilers would take a third of its CPU time, mostly
 * for Prisma's WebAssembly, so these flags turn them off. Only Playwright sets TEST_WORKER_INDEX, so
 * the benchmarks keep them.
 */
const SHORT_LIVED_FLAGS = process.env.TEST_WORKER_INDEX
  ? ['--no-wasm-tier-up', '--no-wasm-dynamic-tiering', '--no-opt']
  : [];

export interface Usage extends NodeJS.MemoryUsage {
  cpuMs: number;
}

export interface LogLine {
  event: string;
  [field: string]: unknown;
}

/** One `next start` process on the production build. */
export class Server {
  readonly process: ChildProcess;
  readonly output: () => string;
  readonly folder: string;
  private wasReady = false;
  private isStopping = false;

  constructor(
    readonly port: number,
    settings: Settings,
    { hostname = 'localhost', folder = '.' }: { hostname?: string; folder?: string } = {},
  ) {
    this.folder = resolve(folder);
    const next = createRequire(join(this.folder, 'package.json')).resolve('next/dist/bin/next');
    this.process = fork(next, ['start', '--hostname', hostname, '--port', String(port)], {
      cwd: folder,
      env: { ...process.env, ...blankSettings, ...settings },
      execArgv: [
        ...heapFlagsOf('start'),
        ...SHORT_LIVED_FLAGS,
        '--expose-gc',
        '--import',
        new URL('probe.mjs', import.meta.url).href,
      ],
      silent: true,
    });
    this.output = collectOutput(this.process);
    // A test would otherwise show only a refused connection.
    this.process.on('exit', (code, signal) => {
      if (this.isStopping || this.process.killed || !this.wasReady) return;
      console.error(
        `The server ended by itself (${signal ?? code}):\n${this.output().slice(-2000)}`,
      );
    });
  }

  async ready(): Promise<this> {
    const isHealthy = (): Promise<boolean> =>
      fetch(`http://localhost:${this.port}/api/health`).then(
        // With a `basePath`, a 404 shows that the server is up.
        ({ ok, status }) => ok || status === 404,
        () => false,
      );
    await waitUntil(async () => !isRunning(this.process) || (await isHealthy()), 30_000);
    if (!(await isHealthy())) throw new Error(`The server did not start:\n${this.output()}`);
    this.wasReady = true;
    return this;
  }

  logs(from = 0): LogLine[] {
    const lines =
      this.output()
        .slice(from)
        .match(/^\{"time".*\}$/gm) ?? [];
    return lines.map((line) => JSON.parse(line) as LogLine);
  }

  async probe(message: { advanceMs?: number; collectGarbage?: boolean } = {}): Promise<Usage> {
    this.process.send(message);
    return ((await once(this.process, 'message')) as [Usage])[0];
  }

  stop(): Promise<void> {
    this.isStopping = true;
    return stopProcess(this.process, 'SIGKILL');
  }
}
