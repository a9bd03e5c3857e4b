// Saves each message as a note. Run it with `npx tsx scripts/websocket-server.ts`.
import { createServer, type IncomingMessage } from 'node:http';
import { type WebSocket, WebSocketServer } from 'ws';
import { getUserFromRequest } from '@/lib/auth/node';
import { db } from '@/lib/db';

const PORT = Number(process.env.WEBSOCKET_PORT ?? 3001);
const CLOSE_SIGNED_OUT = 4401;
const CLOSE_INTERNAL_ERROR = 1011;

async function saveNote(socket: WebSocket, request: IncomingMessage, text: string): Promise<void> {
  try {
    // A socket can outlive its session, so check again for each message.
    const user = await getUserFromRequest(request);
    if (!user) return socket.close(CLOSE_SIGNED_OUT);
    const note = await db().note.create({ data: { userId: user.id, text } });
    socket.send(JSON.stringify(note));
  } catch (error) {
    console.error(error);
    socket.close(CLOSE_INTERNAL_ERROR);
  }
}

const sockets = new WebSocketServer({ noServer: true, maxPayload: 10_000 });
const server = createServer((_request, response) => response.writeHead(426).end());

server.on('upgrade', async (request, connection, head) => {
  connection.on('error', console.error);
  const refuse = (status: string) => connection.end(`HTTP/1.1 ${status}\r\n\r\n`);
  try {
    // This is also null if a page from another origin opened the socket.
    const user = await getUserFromRequest(request);
    if (!user) return refuse('401 Unauthorized');
  } catch (error) {
    console.error(error);
    return refuse('503 Service Unavailable');
  }
  sockets.handleUpgrade(request, connection, head, (socket) => {
    socket.on('error', console.error);
    socket.on('message', (message) => saveNote(socket, request, String(message)));
  });
});

server.listen(PORT, 'localhost', () => console.log(`Listening on ws://localhost:${PORT}`));
