import { afterEach, expect, test, vi } from 'vitest';
import { reportEvent } from '@/lib/account/events';

const config = vi.hoisted(() => ({}));
vi.mock('@/lib/auth.config', () => ({ default: config }));
afterEach(() => vi.useRealTimers());

test('a listener that never returns is reported after 30 seconds, and nothing of it is kept', async () => {
  vi.useFakeTimers();
  for (const level of ['info', 'error']) vi.spyOn(console, level).mockImplementation(() => {});
  config.onEvent = vi.fn(() => new Promise(() => {}));
  config.onError = vi.fn(() => new Promise(() => {}));
  reportEvent({ type: 'signed_up', userId: 'a' });
  reportEvent({ type: 'signed_in', userId: 'a' });

  await vi.advanceTimersByTimeAsync(29_000);
  expect([config.onEvent.mock.calls.length, config.onError.mock.calls.length]).toEqual([1, 0]);
  await vi.advanceTimersByTimeAsync(2000);
  expect(config.onEvent).toHaveBeenCalledTimes(2);
  expect(config.onError.mock.calls[0][0].message).toContain(
    'your onEvent in lib/auth.config.ts did not return',
  );

  await vi.runAllTimersAsync();
  expect([globalThis.latestAuthDeliveries.size, globalThis.authListeners.waits.size]).toEqual([
    0, 0,
  ]);
});
