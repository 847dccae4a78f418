import { Wire } from './wire.ts';

export const GriAction = {
  status: 1,
  trigger: 2,
  start: 3,
  poll: 4,
  next: 5,
  related: 6,
  handEyeInit: 7,
  handEyeSetPose: 8,
  handEyeCalibrate: 9,
} as const;

export interface GriRequest {
  job?: number;
  /** Millimetres, then the rotation in `format`. */
  pose?: readonly number[];
  /** data_1 to data_4. */
  data?: readonly number[];
  /** 24, KUKA's A, B, C, if not given. */
  format?: number;
}

export interface GriResponse {
  error: number;
  action: number;
  job: number;
  /** Seven numbers. */
  pose: number[];
  /** data_1 to data_10. */
  data: number[];
  bytes: Buffer;
}

export function griRequest(action: number, { job = 0, pose = [], data = [], format = 24 }: GriRequest = {}): Buffer {
  const bytes = Buffer.alloc(54);
  bytes.set([0x47, 0x52, 0x49, 0, 1, 54, format, action]);
  bytes.writeUInt16LE(job, 8);
  for (const [n, value] of pose.entries()) bytes.writeInt32LE(Math.round(value * 1e6), 10 + 4 * n);
  for (const [n, word] of data.entries()) bytes.writeInt32LE(word, 38 + 4 * n);
  return bytes;
}

/** Checks the header of every response, as the vendor's clients do. */
export class GriClient {
  private constructor(readonly wire: Wire) {}

  static async connect(port: number): Promise<GriClient> {
    return new GriClient(await Wire.open(port));
  }

  async response(): Promise<GriResponse> {
    const bytes = await this.wire.read(80);
    if (bytes.toString('hex', 0, 6) !== '475249000150') throw new Error(`bad header: ${bytes.toString('hex')}`);
    const words = Array.from({ length: 17 }, (_, n) => bytes.readInt32LE(12 + 4 * n));
    const pose = words.slice(0, 7).map((word) => word / 1e6);
    return {
      error: bytes.readInt16LE(10),
      action: bytes[7],
      job: bytes.readUInt16LE(8),
      pose,
      data: words.slice(7),
      bytes,
    };
  }

  send(bytes: Uint8Array): Promise<GriResponse> {
    this.wire.write(bytes);
    return this.response();
  }

  ask(action: keyof typeof GriAction, request?: GriRequest): Promise<GriResponse> {
    return this.send(griRequest(GriAction[action], request));
  }

  close(): void {
    this.wire.close();
  }
}
