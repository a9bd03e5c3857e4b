// For the unit tests of the sign-in, in tests/unit. Yours use vitest.config.mts in the root.
import { mergeConfig } from 'vitest/config';
import { vitestBase } from './support/vitest-base.ts';

export default mergeConfig(vitestBase, { test: { dir: 'tests/unit' } });
