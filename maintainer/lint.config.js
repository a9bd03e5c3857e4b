// ESLint's config for maintainer/ and examples/, which a product's `npm run lint` leaves out.
import { defineConfig } from 'eslint/config';
import { strictRules, usualRules } from '../eslint.config.js';

export default defineConfig(
  usualRules,
  { files: ['maintainer/**'], rules: { curly: ['error', 'multi-line'] } },
  { files: ['maintainer/bench/**/*.ts', 'maintainer/test.ts'], ...strictRules },
);
