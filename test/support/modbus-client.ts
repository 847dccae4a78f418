import { once } from 'node:events';
import { connect, type Socket } from 'node:net';
import { type Commands, TAGS, type Tag, type TagValues } from '../../src/gateway/plc/tags.ts';
import type { TagClient } from './plc.ts';

export const COMMAND_REGISTERS = 44;
export const STATE = { address: 100, count: 64 };

const words = (...values: number[]): Buffer => Buffer.from(Uint16Array.from(values).buffer).swap16();
const endOf = ({ address, type }: Tag): number => address + (type.endsWith('32') ? 2 : 1);

/** The tags that lie in registers read from `first`, high word first. */
export function decodeTags(bytes: Buffer, first: number): TagValues {
  const inside = TAGS.filter((tag) => tag.address >= first && 2 * (endOf(tag) - first) <= bytes.length);
  const entries = inside.map(({ name, type, address }) => {
    const at = 2 * (address - first);
    if (type === 'float32') return [name, bytes.readFloatBE(at)];
    if (type === 'int32') return [name, bytes.readInt32BE(at)];
    if (type === 'int16') return [name, bytes.readInt16BE(at)];
    return [name, type === 'bool' ? bytes.readUInt16BE(at) !== 0 : bytes.readUInt16BE(at)];
  });
  return Object.fromEntries(entries);
}

/** Puts values into an image of the command registers, high word first. */
export function encodeCommands(image: Buffer, values: Partial<Commands>): void {
  for (const { name, type, address } of TAGS.filter((tag) => tag.name in values)) {
    const value = Number(values[name as keyof Commands]);
    if (type === 'float32') image.writeFloatBE(value, 2 * address);
    else if (type === 'int32') image.writeInt32BE(value, 2 * address);
    else image.writeUInt16BE(value, 2 * address);
  }
}

/** A Modbus TCP client that shares no framing with the server. As a PLC does, it writes the whole command block. */
export class ModbusClient implements TagClient {
  private readonly commands = Buffer.alloc(2 * COMMAND_REGISTERS);
  private readonly waiting: { resolve(pdu: Buffer): void; reject(error: Error): void }[] = [];
  private received = Buffer.alloc(0);

  private constructor(readonly socket: Socket) {
    socket.on('data', (chunk: Buffer) => this.receive(chunk));
    socket.on('error', () => {});
    socket.on('close', () => {
      for (const { reject } of this.waiting.splice(0)) reject(new Error('the Modbus connection closed'));
    });
  }

  static async connect(port: number): Promise<ModbusClient> {
    const socket = connect({ port, host: '127.0.0.1', noDelay: true });
    await once(socket, 'connect');
    return new ModbusClient(socket);
  }

  /** Sends a function code with its data, and returns the same of the reply. */
  request(pdu: Buffer): Promise<Buffer> {
    if (this.socket.destroyed) return Promise.reject(new Error('the Modbus connection closed'));
    this.socket.write(Buffer.concat([words(0, 0, pdu.length + 1), Buffer.of(1), pdu]));
    return new Promise((resolve, reject) => this.waiting.push({ resolve, reject }));
  }

  /** State and result, unless told otherwise. */
  async read({ address, count } = STATE): Promise<TagValues> {
    return decodeTags((await this.succeed(Buffer.of(3), words(address, count))).subarray(2), address);
  }

  async write(values: Partial<Commands>): Promise<void> {
    encodeCommands(this.commands, values);
    await this.succeed(Buffer.of(16), words(0, COMMAND_REGISTERS), Buffer.of(this.commands.length), this.commands);
  }

  async close(): Promise<void> {
    this.socket.destroy();
  }

  private async succeed(...parts: Buffer[]): Promise<Buffer> {
    const reply = await this.request(Buffer.concat(parts));
    if (reply[0] >= 0x80) throw new Error(`Modbus exception ${reply[1]}`);
    return reply;
  }

  private receive(chunk: Buffer): void {
    this.received = Buffer.concat([this.received, chunk]);
    while (this.received.length >= 6 && this.received.length >= 6 + this.received.readUInt16BE(4)) {
      const end = 6 + this.received.readUInt16BE(4);
      this.waiting.shift()?.resolve(this.received.subarray(7, end));
      this.received = this.received.subarray(end);
    }
  }
}
