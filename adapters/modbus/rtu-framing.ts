// Modbus RTU ends a frame with silence, which USB adapters and a busy computer blur. So frames are cut by their
// length and CRC, and silence only helps to find the way back after damage.

export const BROADCAST = 0;
const MIN_FRAME_BYTES = 4;
const MAX_FRAME_BYTES = 256;
const CRC_POLYNOMIAL = 0xa001;

function crc16(bytes: Uint8Array): number {
  let crc = 0xffff;
  for (const byte of bytes) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = crc & 1 ? (crc >>> 1) ^ CRC_POLYNOMIAL : crc >>> 1;
  }
  return crc;
}

export function rtuFrame(unit: number, pdu: Uint8Array): Buffer {
  const frame = Buffer.concat([Buffer.of(unit), pdu, Buffer.alloc(2)]);
  frame.writeUInt16LE(crc16(frame.subarray(0, -2)), frame.length - 2);
  return frame;
}

const isIntact = (frame: Buffer): boolean => frame.length >= MIN_FRAME_BYTES && crc16(frame) === 0;

/** The length of the request that starts here. NaN for an unknown function, or while its byte count is missing. */
function requestLength(bytes: Buffer): number {
  const code = bytes[1];
  if (code >= 1 && code <= 6) return 8;
  if (code === 15 || code === 16) return 9 + bytes[6];
  if (code === 23) return 13 + bytes[10];
  return code === 43 ? 7 : Number.NaN;
}

/** The same for a reply, which only another unit sends. */
function replyLength(bytes: Buffer): number {
  const code = bytes[1];
  if (code >= 0x80) return 5;
  if ((code >= 1 && code <= 4) || code === 23) return 5 + bytes[2];
  return code === 15 || code === 16 ? 8 : Number.NaN;
}

/** Finds the intact requests for one unit among everything on a bus. */
export class RtuFramer {
  private pending: Buffer = Buffer.alloc(0);
  /** How many bytes at the end of `pending` came after the last silence. */
  private sinceSilence = 0;

  constructor(private readonly unit: number) {}

  get pendingBytes(): number {
    return this.pending.length;
  }

  /** Returns the requests that these bytes complete. */
  push(chunk: Buffer): Buffer[] {
    this.pending = Buffer.concat([this.pending, chunk]);
    const frames: Buffer[] = [];
    for (let frame = this.first(); frame; frame = this.first()) {
      frames.push(frame);
      this.pending = this.pending.subarray(frame.length);
    }
    this.pending = this.pending.subarray(-2 * MAX_FRAME_BYTES);
    this.sinceSilence = Math.min(this.sinceSilence + chunk.length, this.pending.length);
    return frames.filter((frame) => this.isOurs(frame));
  }

  /**
   * The line has gone quiet with bytes left over. A master that waits for us has sent its request last, so only a frame
   * that ends here counts. Otherwise the bytes are kept: the gap may lie inside a frame.
   */
  silence(): Buffer[] {
    const { pending } = this;
    const afterGap = pending.length - this.sinceSilence;
    this.sinceSilence = 0;
    for (let start = Math.max(0, pending.length - MAX_FRAME_BYTES); start < pending.length; start++) {
      const frame = pending.subarray(start);
      const plausible = start === 0 || start === afterGap || this.lengthsOf(frame).includes(frame.length);
      if (!plausible || !isIntact(frame)) continue;
      this.discard();
      return this.isOurs(frame) ? [frame] : [];
    }
    return [];
  }

  /** Returns the bytes that never became a frame. */
  discard(): Buffer {
    const { pending } = this;
    this.pending = Buffer.alloc(0);
    this.sinceSilence = 0;
    return pending;
  }

  private isOurs(frame: Buffer): boolean {
    return frame[0] === this.unit || frame[0] === BROADCAST;
  }

  /** Shortest first, since an intact frame stays intact with a zero byte after it. */
  private lengthsOf(bytes: Buffer): number[] {
    const lengths = this.isOurs(bytes) ? [requestLength(bytes)] : [requestLength(bytes), replyLength(bytes)];
    return lengths.filter((length) => length <= bytes.length).sort((a, b) => a - b);
  }

  private first(): Buffer | undefined {
    return this.lengthsOf(this.pending)
      .map((length) => this.pending.subarray(0, length))
      .find(isIntact);
  }
}
