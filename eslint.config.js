import js from '@eslint/js';
import next from '@next/eslint-plugin-next';
import reactHooks from 'eslint-plugin-react-hooks';
import { defineConfig, globalIgnores } from 'eslint/config';
import ts from 'typescript-eslint';

/** Imports point one way: app → native → auth → account → apple. */
const layers = ['native', 'auth', 'account', 'apple'];
const notShipped = ['**/tests/**', '**/scripts/**'];
const above = (layer) =>
  layers
    .slice(0, layers.indexOf(layer))
    .flatMap((name) => [`@/lib/${name}`, `**/../${name}`, `../${name}`]);

function forbid(files, group) {
  const message = 'Imports point one way. See docs/how-it-works.md.';
  return {
    files,
    rules: { 'no-restricted-imports': ['error', { patterns: [{ group, message }] }] },
  };
}

const inLib = [...notShipped, '**/app/**'];
const tests = ['tests/unit/**', 'tests/e2e/**', 'tests/deploy/**'];

export default defineConfig(
  globalIgnores(['.next', '.dev', '.vercel', 'prisma/generated', 'test-results', 'next-env.d.ts']),
  js.configs.recommended,
  ts.configs.recommended,
  { rules: { curly: ['error', 'multi-line'] } },
  // Playwright reads a fixture's needs from its first parameter, which must be a pattern.
  {
    files: tests,
    rules: { 'no-empty-pattern': ['error', { allowObjectPatternsAsParameters: true }] },
  },
  { files: ['**/*.mjs'], languageOptions: { globals: { process: 'readonly' } } },
  {
    files: ['**/*.{ts,tsx}'],
    ignores: tests,
    extends: [ts.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      // A function that an interface wants async need not await.
      '@typescript-eslint/require-await': 'off',
    },
  },
  {
    files: ['app/**/*.tsx'],
    extends: [next.configs.recommended, reactHooks.configs.flat.recommended],
    // Plain <a> and <img> are deliberate: nothing is prefetched, and no script is added.
    rules: { '@next/next/no-img-element': 'off', '@next/next/no-html-link-for-pages': 'off' },
  },
  {
    files: ['app/**', 'lib/**', 'proxy.ts'],
    ignores: ['lib/config.ts'],
    rules: {
      'no-restricted-properties': [
        'error',
        { object: 'process', property: 'env', message: 'Use getConfig().' },
      ],
    },
  },
  forbid(['app/**', 'proxy.ts', 'instrumentation.ts'], notShipped),
  forbid(['lib/**'], [...inLib, ...above('apple')]),
  ...layers.map((layer) => forbid([`lib/${layer}/**`], [...inLib, ...above(layer)])),
  forbid(
    ['lib/apple/**'],
    [
      ...inLib,
      ...above('apple'),
      'next',
      '**/prisma/**',
      '@prisma/*',
      '**/db',
      '**/config',
      '**/secrets',
      '**/http',
    ],
  ),
  forbid(['tests/apple-simulator/**'], ['**/lib/**', '**/app/**', 'jose']),
);
