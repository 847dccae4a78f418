import { once } from 'node:events';
import { connect, type Socket } from 'node:net';

/** A TCP connection to loopback whose input is read in pieces, as a robot controller would. */
export class Wire {
  /** Resolves when the gateway has closed the connection, or we have. */
  readonly closed: Promise<unknown>;
  /** What has come and was not taken yet. */
  unread = Buffer.alloc(0);
  private wake = (): void => undefined;

  private constructor(readonly socket: Socket) {
    this.closed = new Promise((resolve) => socket.on('close', resolve));
    socket.on('error', () => socket.destroy());
    socket.on('close', () => this.wake());
    socket.on('data', (bytes) => {
      this.unread = Buffer.concat([this.unread, bytes]);
      this.wake();
    });
  }

  static async open(port: number): Promise<Wire> {
    const socket = connect({ port, host: '127.0.0.1', noDelay: true });
    await once(socket, 'connect');
    return new Wire(socket);
  }

  write(bytes: string | Uint8Array): void {
    this.socket.write(bytes);
  }

  /** One packet for each byte. */
  async trickle(bytes: string | Uint8Array): Promise<void> {
    for (const byte of Buffer.from(bytes)) {
      await new Promise((sent) => this.socket.write(Uint8Array.of(byte), sent));
      await new Promise(setImmediate);
    }
  }

  /** So many bytes, or all up to and including a mark. Fails if the connection closes first. */
  async read(until: number | string): Promise<Buffer> {
    for (;;) {
      const found = typeof until === 'string' ? this.unread.indexOf(until) : 0;
      const length = typeof until === 'string' ? found + until.length : until;
      if (found >= 0 && length <= this.unread.length) {
        const piece = this.unread.subarray(0, length);
        this.unread = this.unread.subarray(length);
        return piece;
      }
      if (this.socket.destroyed) throw new Error('the connection was closed');
      await new Promise<void>((resolve) => {
        this.wake = resolve;
      });
    }
  }

  close(): void {
    this.socket.destroy();
  }
}

/** The bytes as a network might deliver them; any numbers will do as `cuts`. */
export function splitAt(bytes: Buffer, cuts: readonly number[]): Buffer[] {
  const ends = [...cuts.map((cut) => cut % (bytes.length + 1)), bytes.length].sort((a, b) => a - b);
  return ends.map((end, index) => bytes.subarray(ends[index - 1] ?? 0, end));
}
