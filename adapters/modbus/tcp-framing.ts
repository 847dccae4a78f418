import { InputError } from '../../src/errors.ts';

/** Transaction id, protocol id, length and unit id. The length counts from the unit id. */
export const HEADER_BYTES = 7;
const BEFORE_UNIT = 6;
const MAX_PDU_BYTES = 253;

/** Cuts a TCP stream into frames, however it was split or merged on the way. */
export class TcpFramer {
  private pending: Buffer = Buffer.alloc(0);

  get pendingBytes(): number {
    return this.pending.length;
  }

  push(chunk: Buffer): void {
    this.pending = this.pending.length > 0 ? Buffer.concat([this.pending, chunk]) : chunk;
  }

  /** The next whole frame. Throws when the stream is no Modbus, since nothing marks where a later frame starts. */
  next(): Buffer | undefined {
    const { pending } = this;
    if (pending.length < BEFORE_UNIT) return undefined;
    const [protocol, length] = [pending.readUInt16BE(2), pending.readUInt16BE(4)];
    if (protocol !== 0) throw new InputError(`the protocol id is ${protocol}, not 0: this is no Modbus TCP`);
    if (length < 2 || length > 1 + MAX_PDU_BYTES)
      throw new InputError(`the length must be 2 to ${1 + MAX_PDU_BYTES}, not ${length}`);
    if (pending.length < BEFORE_UNIT + length) return undefined;
    this.pending = pending.subarray(BEFORE_UNIT + length);
    return pending.subarray(0, BEFORE_UNIT + length);
  }
}

/** A reply under the request's transaction and unit id. */
export function replyFrame(request: Buffer, pdu: Buffer): Buffer {
  const frame = Buffer.concat([request.subarray(0, HEADER_BYTES), pdu]);
  frame.writeUInt16BE(1 + pdu.length, 4);
  return frame;
}
