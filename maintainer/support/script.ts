import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import type { Finding } from '@/scripts/doctor/finding';
import { collectOutput, type Settings } from '@/scripts/lib/processes';
import { blankSettings } from '@/tests/support/server';

interface Result {
  status: number | null;
  output: string;
}

export interface Script {
  child: ChildProcess;
  output: () => string;
  result: Promise<Result>;
}

/** Starts one of the commands in scripts/, with these settings and none from a .env file. */
export function startScript(args: string[], settings: Settings): Script {
  const child = spawn(process.execPath, ['--import', 'tsx', ...args], {
    env: { ...process.env, ...blankSettings, ...settings },
  });
  const output = collectOutput(child);
  const result = once(child, 'close').then(() => ({ status: child.exitCode, output: output() }));
  return { child, output, result };
}

/** What the doctor would print for these findings, and exit with, without the seconds that it takes to start. */
export async function report(
  findings: AsyncIterable<Finding> | Iterable<Finding>,
): Promise<Result> {
  let status = 0;
  let output = '';
  for await (const { level, text } of findings) {
    output += `${level.toUpperCase().padEnd(8)} ${text}\n`;
    if (level === 'fail') status = 1;
  }
  return { status, output };
}

/** The same for a function behind a command: what it prints, and what it throws. */
export async function capture(run: () => Promise<number | void>): Promise<Result> {
  const { log } = console;
  let output = '';
  console.log = (line: string) => {
    output += `${line}\n`;
  };
  try {
    const status = (await run()) ? 1 : 0;
    return { status, output };
  } catch (error) {
    return { status: 1, output: output + (error as Error).message };
  } finally {
    console.log = log;
  }
}

export function runDoctor(settings: Settings): Promise<Result> {
  return startScript(['scripts/doctor/run.ts'], settings).result;
}
