/** Runs a script, and shows a failure as its message, not as a stack trace. */
export function main(script: () => Promise<void>): void {
  script().catch((error: unknown) => {
    console.error(`\n${error instanceof Error ? error.message : String(error)}`);
    process.exit(1);
  });
}
