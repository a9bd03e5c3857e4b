// Loaded into the production server from outside, so that the app needs no hooks for tests.
// It moves the server's clock, reports its use of CPU and memory, and ends it with its parent.
let offset = 0;

function useMovableClock() {
  const now = () =>
    Math.round(globalThis.performance.timeOrigin + globalThis.performance.now()) + offset;
  globalThis.Date = new Proxy(Date, {
    construct: (target, args, newTarget) =>
      Reflect.construct(target, args.length ? args : [now()], newTarget),
    get: (target, name) => (name === 'now' ? now : target[name]),
  });
}

process.on('message', ({ advanceMs, collectGarbage }) => {
  if (advanceMs && offset === 0) useMovableClock();
  offset += advanceMs ?? 0;
  if (collectGarbage) globalThis.gc();
  const { user, system } = process.cpuUsage();
  process.send({ cpuMs: (user + system) / 1000, ...process.memoryUsage() });
});
process.on('disconnect', () => process.exit(1));
