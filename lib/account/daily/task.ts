/** A part of the daily job. Its progress is stored in the rows, so any later run can continue. */
export interface Task {
  /** Does a bounded amount of work. Returns false when there is no more to do in this run. */
  runBatch(): Promise<boolean>;
  /** What this run did, and how much is `left` for the next. */
  report(): Promise<{ left: number } & Record<string, number>>;
}

/** How many calls to Apple a task makes at once. */
export const APPLE_BATCH_SIZE = 20;
