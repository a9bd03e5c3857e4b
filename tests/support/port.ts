import { findPort } from '@/scripts/lib/processes';

// Each process has its own range, below the ephemeral ports that the system assigns.
const SIZE = 20;
const FIRST = 11_000 + (process.pid % 950) * SIZE;
let turn = 0;

/** A port for a server that takes seconds to start. An ephemeral port could be taken in that time. */
export async function reservePort(): Promise<number> {
  for (let tries = 0; tries < SIZE; tries++) {
    const port = FIRST + (turn++ % SIZE);
    if ((await findPort(port)) === port) return port;
  }
  return findPort();
}
