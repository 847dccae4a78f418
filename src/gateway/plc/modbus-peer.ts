// A Modbus server that the gateway dials: a PLC in client mode, or a remote I/O module.
import { z } from 'zod';
import { hostAndPort } from '../../config/addresses.ts';
import { messageOf } from '../../errors.ts';

export const peerSettings = z.object({
  host: z.string().min(1).describe("The Modbus TCP server's address."),
  port: z.int().min(1).max(65535).default(502).describe('Its port.'),
  unit: z.int().min(0).max(255).default(1).describe('Its unit id.'),
  interval: z.number().min(0.002).max(10).default(0.02).meta({ unit: 's' }).describe('The pause between two polls.'),
  timeout: z
    .number()
    .min(0.05)
    .max(30)
    .default(1)
    .meta({ unit: 's' })
    .describe('With no answer for this long, the gateway connects anew.'),
});

export type PeerSettings = z.output<typeof peerSettings>;

/** The part of modbus-serial's client that we use. Its own declarations do not fit an ES module import. */
export interface ModbusPeer {
  readDiscreteInputs(address: number, count: number): Promise<{ data: boolean[] }>;
  readHoldingRegisters(address: number, count: number): Promise<{ buffer: Buffer }>;
  writeCoil(address: number, value: boolean): Promise<unknown>;
  writeRegisters(address: number, values: Buffer): Promise<unknown>;
}

interface Client extends ModbusPeer {
  connectTCP(host: string, options: { port: number; timeout: number }): Promise<void>;
  setID(unit: number): void;
  setTimeout(milliseconds: number): void;
  on(event: 'error', listener: () => void): void;
  destroy(done: () => void): void;
}

export const peerName = ({ host, port }: PeerSettings): string => hostAndPort(host, port);

/** Connects, runs `work`, and always disconnects. A failure names the peer. */
export async function withPeer(settings: PeerSettings, work: (peer: ModbusPeer) => Promise<void>): Promise<void> {
  const { default: ModbusClient } = (await import('modbus-serial')) as unknown as { default: new () => Client };
  const client = new ModbusClient();
  const timeout = settings.timeout * 1000;
  // The request that a socket error hits fails too, and is reported from there.
  client.on('error', () => {});
  client.setID(settings.unit);
  client.setTimeout(timeout);
  try {
    await client.connectTCP(settings.host, { port: settings.port, timeout });
    await work(client);
  } catch (error) {
    // The library's errors are plain objects.
    throw new Error(`${peerName(settings)}: ${(error as Error).message ?? messageOf(error)}`);
  } finally {
    client.destroy(() => {});
  }
}
