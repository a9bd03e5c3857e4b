// For the unit tests of the sign-in, in tests/unit. Yours use vitest.config.mts in the root.
import { mergeConfig } from 'vitest/config';
import { vitestBase } from './support/vitest-base.ts';

export default mergeConfig(vitestBase, {
  test: {
    include: ['tests/unit/**/*.{test,spec}.?(c|m)[jt]s?(x)'],
    // Each file runs in a new process for a few seconds. V8's optimizing compilers would cost more
    // time than they save, mostly on Prisma's WebAssembly.
    execArgv: ['--no-wasm-tier-up', '--no-wasm-dynamic-tiering', '--no-opt'],
  },
});
