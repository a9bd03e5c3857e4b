import { resolve } from 'node:path';
import ts from 'typescript';
import { defineConfig, type Plugin } from 'vitest/config';

/** `paths` from tsconfig.json. TypeScript reads the file, because it may contain comments. */
function readPaths(): Record<string, string[]> {
  const { config } = ts.readConfigFile('tsconfig.json', (path) => ts.sys.readFile(path)) as {
    config: { compilerOptions: { paths: Record<string, string[]> } };
  };
  return config.compilerOptions.paths;
}

/**
 * Resolves the import aliases in tsconfig.json. Vite's `resolve.tsconfigPaths` applies them only
 * to files that TypeScript checks, which leaves out JavaScript files and our untyped tests.
 */
function importAliases(): Plugin {
  const paths = readPaths();

  function targetsOf(source: string): string[] {
    if (Object.hasOwn(paths, source)) return paths[source] ?? [];
    const [prefix] = Object.keys(paths)
      .filter((alias) => alias.endsWith('*') && source.startsWith(alias.slice(0, -1)))
      .map((alias) => alias.slice(0, -1))
      .sort((a, b) => b.length - a.length);
    if (prefix === undefined) return [];
    const rest = source.slice(prefix.length);
    return (paths[`${prefix}*`] ?? []).map((target) => target.replace('*', () => rest));
  }

  return {
    name: 'import-aliases',
    enforce: 'pre',
    async resolveId(source, importer) {
      for (const target of targetsOf(source)) {
        const resolved = await this.resolve(resolve(target), importer);
        if (resolved) return resolved;
      }
    },
  };
}

/** What every Vitest config in this project shares. */
export const vitestBase = defineConfig({
  plugins: [importAliases()],
  // Next.js supplies this package to the app, so it is not installed.
  resolve: { alias: { 'server-only': 'next/dist/compiled/server-only/empty.js' } },
  // Tests need no styles, and Vite cannot load every PostCSS config that Next.js accepts.
  css: { postcss: {} },
  test: {
    // These limits only end a test that hangs. They leave room for a very busy machine.
    testTimeout: 120_000,
    hookTimeout: 120_000,
    expect: { poll: { timeout: 30_000 } },
    // On two cores the default is one worker, which would sit idle while a test waits for a timeout.
    maxWorkers: 2,
  },
});
