import { once } from 'node:events';
import { type AddressInfo, createServer, type Server } from 'node:net';

/** Holds a loopback port until the server is closed. */
export async function occupyPort(): Promise<{ port: number; server: Server }> {
  const server = createServer();
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return { port: (server.address() as AddressInfo).port, server };
}

/** A port that was free a moment ago, for a gateway that must keep its port across a restart. */
export async function freePort(): Promise<number> {
  const { port, server } = await occupyPort();
  await new Promise((resolve) => server.close(resolve));
  return port;
}
