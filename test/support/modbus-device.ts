import { once } from 'node:events';
import { createRequire } from 'node:module';
import type { Server, Socket } from 'node:net';
import { decodeTags, encodeCommands } from './modbus-client.ts';
import type { TagClient } from './plc.ts';
import { freePort } from './ports.ts';

interface LibraryServer {
  _server: Server;
  socks: Map<Socket, unknown>;
}

/** modbus-serial's own server, standing in for a PLC or a remote I/O module that the gateway dials. */
export class ModbusDevice {
  /** The holding registers, two bytes each. */
  readonly registers = Buffer.alloc(2 * 2000);
  readonly inputs: boolean[] = [];
  readonly coils: boolean[] = [];
  /** Every coil write, in order. */
  readonly switched: [number, boolean][] = [];
  port = 0;
  private server?: LibraryServer;

  /** On the same port as before, if it has run already. */
  async start(): Promise<this> {
    const { ServerTCP } = createRequire(import.meta.url)('modbus-serial');
    const vector = {
      getHoldingRegister: (address: number) => this.registers.readUInt16BE(2 * address),
      setRegister: (address: number, value: number) => void this.registers.writeUInt16BE(value, 2 * address),
      getDiscreteInput: (address: number) => this.inputs[address] ?? false,
      setCoil: (address: number, value: boolean) => {
        this.coils[address] = value;
        this.switched.push([address, value]);
      },
    };
    // The library takes port 0 to mean 502.
    this.port ||= await freePort();
    const server = new ServerTCP(vector, { host: '127.0.0.1', port: this.port, unitID: 1 });
    server.on('socketError', () => {});
    await once(server, 'initialized');
    this.server = server;
    return this;
  }

  /** The PLC's own view of a tag table that starts at this register. */
  program(offset = 0): TagClient {
    const table = this.registers.subarray(2 * offset);
    return {
      read: async () => decodeTags(table, 0),
      write: async (values) => encodeCommands(table, values),
      close: async () => {},
    };
  }

  /** Cuts every connection, and goes on listening. */
  interrupt(): void {
    for (const socket of this.server?.socks.keys() ?? []) socket.destroy();
  }

  async stop(): Promise<void> {
    const { server } = this;
    if (!server) return;
    this.server = undefined;
    const closed = new Promise((resolve) => server._server.close(resolve));
    for (const socket of server.socks.keys()) socket.destroy();
    await closed;
  }
}
