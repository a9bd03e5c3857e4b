import js from '@eslint/js';
import next from '@next/eslint-plugin-next';
import reactHooks from 'eslint-plugin-react-hooks';
import { defineConfig, globalIgnores } from 'eslint/config';
import ts from 'typescript-eslint';

// The sign-in's own code. Yours is held only to the usual rules, as in any Next.js app.
const ownLib = [
  'lib/{account,apple,auth,database,http,native,relay,settings,strict}/**/*.{ts,tsx}',
  'lib/{config,db,rules}.ts',
];
const ownApp = [
  'app/**/[(]auth[)]/{account,button,sign-in}/**/*.{ts,tsx}',
  'app/api/auth/{app,apple,session,sign-out,user}/**/*.ts',
  'app/api/account/{delete,end-sessions,name,unlink}/route.ts',
  'app/api/{account,cron,health,health/ready}/route.ts',
];
const ownTools = [
  'maintainer/bench/**/*.ts',
  'scripts/{doctor,lib,transfer}/**/*.ts',
  'scripts/{change-schema,desktop-client,dev,standalone-build,test,vercel-build,with-auth}.ts',
  'tests/{apple-simulator,support}/**/*.ts',
  'tests/fixtures.ts',
];

export default defineConfig(
  globalIgnores([
    '.next',
    '.dev',
    '.vercel',
    'public',
    'prisma/generated',
    'test-results',
    'next-env.d.ts',
  ]),
  js.configs.recommended,
  ts.configs.recommended,
  // Playwright reads a fixture's needs from its first parameter, which must be a pattern.
  {
    files: ['tests/**', 'maintainer/**'],
    rules: { 'no-empty-pattern': ['error', { allowObjectPatternsAsParameters: true }] },
  },
  // Which globals a plain script has depends on where it runs.
  { files: ['**/*.{js,mjs,cjs}'], rules: { 'no-undef': 'off' } },
  {
    files: [...ownLib, ...ownApp, ...ownTools],
    extends: [ts.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      curly: ['error', 'multi-line'],
      // A function that an interface wants async need not await.
      '@typescript-eslint/require-await': 'off',
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
    },
  },
  { files: ['tests/{deploy,e2e,unit}/**'], rules: { curly: ['error', 'multi-line'] } },
  {
    files: ['**/*.tsx'],
    extends: [next.configs.recommended, reactHooks.configs.flat.recommended],
    // Plain <a> and <img> are deliberate: nothing is prefetched, and no script is added.
    rules: { '@next/next/no-img-element': 'off', '@next/next/no-html-link-for-pages': 'off' },
  },
  {
    files: [...ownLib, ...ownApp],
    ignores: ['lib/config.ts', 'lib/settings/{built,pages}.ts'],
    rules: {
      'no-restricted-properties': [
        'error',
        { object: 'process', property: 'env', message: 'Use getConfig().' },
      ],
    },
  },
  // tests/unit/imports.test.ts checks which way the imports of app/ and lib/ point.
  {
    files: ['tests/apple-simulator/**'],
    rules: { 'no-restricted-imports': ['error', { patterns: ['**/lib/**', '**/app/**', 'jose'] }] },
  },
);
