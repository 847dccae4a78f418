// The bytes of protocol version 1. All integers are little-endian.
import { InputError } from '../../src/errors.ts';
import type { Framer } from '../../src/gateway/interfaces/dialogue.ts';
import { RobotCode, type RobotReply } from '../../src/gateway/robot/reply.ts';
import { encodePose, eulerNotation, type PoseFormat, quaternionNotation } from '../../src/geometry/pose-format.ts';
import { rotationVectorNotation } from '../../src/geometry/rotation-vector-notation.ts';

const MAGIC = Buffer.from('GRI\0');
export const VERSION = 1;
const [HEADER_BYTES, REQUEST_BYTES, RESPONSE_BYTES] = [10, 54, 80];
const At = { version: 4, length: 5, format: 6, action: 7, job: 8, error: 10, requestWords: 10, responseWords: 12 };
const POSE_WORDS = 7;
/** Millimetres and rotation components travel as millionths. */
const SCALE = 1_000_000;

export const X_FIRST_EULER = 26;

/** Only the codes that the vendor's clients show. A guess at the others could turn a tool the wrong way. */
export const POSE_FORMATS = new Map<number, PoseFormat>([
  [1, { lengthUnit: 'mm', rotation: quaternionNotation('wxyz', ['w', 'x', 'y', 'z']) }],
  [2, { lengthUnit: 'mm', rotation: quaternionNotation('xyzw', ['x', 'y', 'z', 'w']) }],
  [3, { lengthUnit: 'mm', rotation: rotationVectorNotation(['rx', 'ry', 'rz']) }],
  [24, { lengthUnit: 'mm', rotation: eulerNotation('ZYX', ['A', 'B', 'C']) }],
  [X_FIRST_EULER, { lengthUnit: 'mm', rotation: eulerNotation('ZYX', ['Rx', 'Ry', 'Rz'], true) }],
]);

export interface Request {
  readonly version: number;
  readonly format: number;
  readonly action: number;
  readonly job: number;
  /** Seven numbers. */
  readonly pose: readonly number[];
  /** data_1 to data_4. */
  readonly data: readonly number[];
}

export class RequestFramer implements Framer<Buffer> {
  unfinished: Buffer = Buffer.alloc(0);

  *push(bytes: Buffer): Generator<Buffer> {
    this.unfinished = Buffer.concat([this.unfinished, bytes]);
    for (;;) {
      const rest = this.unfinished;
      if (!hasMagic(rest)) throw new InputError('the request does not start with "GRI" and a zero byte');
      if (rest.length >= HEADER_BYTES && rest[At.length] !== REQUEST_BYTES) {
        throw new InputError(`a request has ${REQUEST_BYTES} bytes, and this one says ${rest[At.length]}`);
      }
      if (rest.length < REQUEST_BYTES) return;
      this.unfinished = rest.subarray(REQUEST_BYTES);
      yield rest.subarray(0, REQUEST_BYTES);
    }
  }
}

/** As far as the bytes go. */
const hasMagic = (bytes: Buffer): boolean => bytes.subarray(0, MAGIC.length).equals(MAGIC.subarray(0, bytes.length));

/** The code for the start of a request that cannot be finished. */
export function framingCode(start: Buffer): number {
  if (!hasMagic(start)) return RobotCode.badRequest;
  return (start[At.version] ?? VERSION) === VERSION ? RobotCode.badLength : RobotCode.badVersion;
}

export function readRequest(bytes: Buffer): Request {
  const words = Array.from({ length: POSE_WORDS + 4 }, (_, n) => bytes.readInt32LE(At.requestWords + 4 * n));
  return {
    version: bytes[At.version],
    format: bytes[At.format],
    action: bytes[At.action],
    job: bytes.readUInt16LE(At.job),
    pose: words.slice(0, POSE_WORDS).map((word) => word / SCALE),
    data: words.slice(POSE_WORDS),
  };
}

function poseWords({ pose }: RobotReply, format: PoseFormat | undefined): number[] {
  const values = pose && format ? encodePose(format, pose) : [];
  return Array.from({ length: POSE_WORDS }, (_, n) => Math.round((values[n] ?? 0) * SCALE));
}

/** The reply itself, or an error in its place if its pose would have to be wrapped or clamped. */
export function fitting(reply: RobotReply, format: PoseFormat | undefined): RobotReply {
  const beyond = poseWords(reply, format).find((word) => (word | 0) !== word);
  if (beyond === undefined) return reply;
  const message = `a coordinate of ${(beyond / SCALE).toFixed(1)} mm lies beyond this protocol's ±2147 mm`;
  return { error: RobotCode.conversion, message, nodeCode: reply.nodeCode, value: reply.value };
}

/** Echoes format, action and job, as far as `request` has them. The reply must be `fitting`. */
export function writeResponse(request: Buffer, reply: RobotReply): Buffer {
  const bytes = Buffer.alloc(RESPONSE_BYTES);
  request.copy(bytes, 0, 0, HEADER_BYTES);
  bytes.set([...MAGIC, VERSION, RESPONSE_BYTES]);
  bytes.writeInt16LE(reply.error, At.error);
  const { nodeCode = 0, value = 0, relatedLeft = 0, data = [] } = reply;
  const words = [...poseWords(reply, POSE_FORMATS.get(bytes[At.format])), nodeCode, value, relatedLeft, ...data];
  for (const [n, word] of words.entries()) bytes.writeInt32LE(word, At.responseWords + 4 * n);
  return bytes;
}
