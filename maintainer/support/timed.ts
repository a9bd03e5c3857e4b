export async function timed<Result>(
  run: () => Promise<Result>,
): Promise<{ result: Result; seconds: number }> {
  const start = performance.now();
  return { result: await run(), seconds: (performance.now() - start) / 1000 };
}
