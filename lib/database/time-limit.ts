// The time limit of our own queries and transactions, which PostgreSQL has to obey too.
//
// Closing the socket is not enough: a query that waits for a lock does not notice, keeps its backend, and
// may commit later. pg's `query_timeout` does not tell the server either, and PgBouncer refuses a
// `statement_timeout` at connection. So the query is cancelled.
import type { Client, Pool, PoolClient } from 'pg';
import { SECOND } from '@/lib/settings/time';
import { cancelQuery, dropConnection } from './connection';

/** The longest that one of our queries or transactions may take. */
export const HOLD_TIMEOUT = 5 * SECOND;

/** How long to wait for the server to say whether the query was cancelled, or had just finished. */
const WAIT_FOR_OUTCOME = SECOND / 2;

/**
 * For a connection that has its backend to itself. If the network fails, nothing that we send arrives,
 * and these end the backend's wait and free its locks. Behind a pooler they would reach other clients.
 */
export const SET_SERVER_LIMITS = `
  SET statement_timeout = ${HOLD_TIMEOUT + WAIT_FOR_OUTCOME};
  SET idle_in_transaction_session_timeout = ${2 * HOLD_TIMEOUT}`;

/** Starts the limit for a connection. Call the function that it returns when the work has ended. */
export function startTimeLimit(client: Client): () => void {
  let isOverdue = false;
  let timer = setTimeout(cancel, HOLD_TIMEOUT);

  function cancel(): void {
    isOverdue = true;
    void cancelQuery(client);
    timer = setTimeout(() => void giveUp(), WAIT_FOR_OUTCOME);
  }

  async function giveUp(): Promise<void> {
    // The first request does nothing if it arrives between two statements.
    await cancelQuery(client);
    dropConnection(client);
  }

  return () => {
    clearTimeout(timer);
    // The request to cancel may still be on its way, and must not hit the next user's query.
    if (isOverdue) void client.end();
  };
}

export function limitEachUse(pool: Pool): void {
  const stoppers = new WeakMap<PoolClient, () => void>();
  pool.on('acquire', (client) => stoppers.set(client, startTimeLimit(client)));
  pool.on('release', (_error, client) => stoppers.get(client)?.());
}
