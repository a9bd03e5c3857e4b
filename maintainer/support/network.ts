import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';

/** A TCP relay on loopback, whose connections can die without either side being told. */
export class Network {
  private readonly pairs = new Set<Socket[]>();
  private readonly dead: Socket[] = [];
  private readonly relay = createServer({ allowHalfOpen: true });

  /** Returns the same database's URL, through the relay. */
  async carry(databaseUrl: string): Promise<string> {
    const url = new URL(databaseUrl);
    const port = Number(url.port);
    this.relay.on('connection', (client) => {
      const server = connect({ port, host: '127.0.0.1', allowHalfOpen: true });
      const pair = [client, server];
      this.pairs.add(pair);
      for (const socket of pair) {
        socket.setNoDelay().on('error', () => {});
        socket.on('close', () => this.pairs.delete(pair) && pair.forEach((each) => each.destroy()));
      }
      client.pipe(server).pipe(client);
    });
    await once(this.relay.listen(0, '127.0.0.1'), 'listening');
    url.port = String((this.relay.address() as AddressInfo).port);
    return url.href;
  }

  /** As in a failover: nothing more passes on the open connections, and new ones work. */
  silenceConnections(): void {
    for (const socket of [...this.pairs].flat()) this.dead.push(socket.unpipe().pause());
    this.pairs.clear();
  }

  stop(): void {
    this.relay.close();
    for (const socket of [...[...this.pairs].flat(), ...this.dead]) socket.destroy();
  }
}
