import { mergeConfig } from 'vitest/config';
import { vitestBase } from '../tests/support/vitest-base.ts';

// A folder named *-app holds files that a deployment test copies over a clone.
export default mergeConfig(vitestBase, {
  test: { include: ['maintainer/**/*.test.ts'], exclude: ['**/*-app/**'] },
});
