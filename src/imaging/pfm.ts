import { InputError, messageOf } from '../errors.ts';
import { readBytes } from '../files/read.ts';
import type { FloatImage } from './image.ts';

const HEADER = /^P([fF])\s+(\d{1,6})\s+(\d{1,6})\s+([-+]?[\d.]+(?:[eE][-+]?\d+)?)[ \t]*(\r?\n|\r)/;

/** Only the sign of the header's scale counts: negative is little-endian. Rows are stored bottom first. */
export function decodePfm(bytes: Buffer): FloatImage {
  const header = HEADER.exec(bytes.toString('latin1', 0, 256));
  if (!header) throw new InputError('not a PFM file: it must start with "Pf", the size and a scale');
  if (header[1] === 'F') throw new InputError('a colour PFM; one channel ("Pf") is needed');
  const [width, height] = [Number(header[2]), Number(header[3])];
  const body = bytes.subarray(header[0].length);
  if (width * height === 0 || body.length < 4 * width * height) {
    throw new InputError(`the header says ${width}x${height}, but ${body.length} bytes of pixels follow`);
  }
  const view = new DataView(body.buffer, body.byteOffset, body.length);
  const littleEndian = header[4].startsWith('-');
  const data = new Float32Array(width * height);
  for (let y = 0; y < height; y++) {
    const row = (height - 1 - y) * width;
    for (let x = 0; x < width; x++) data[y * width + x] = view.getFloat32(4 * (row + x), littleEndian);
  }
  return { width, height, data };
}

export function readPfm(path: string): FloatImage {
  const bytes = readBytes(path, 256 << 20);
  try {
    return decodePfm(bytes);
  } catch (error) {
    throw new InputError(`${path}: ${messageOf(error)}`);
  }
}

/** NaN is written as infinity, the format's mark for "unknown". */
export function encodePfm({ width, height, data }: FloatImage): Buffer {
  const stored = new Float32Array(width * height);
  for (let y = 0; y < height; y++) {
    const row = (height - 1 - y) * width;
    for (let x = 0; x < width; x++) {
      const value = data[y * width + x];
      stored[row + x] = Number.isNaN(value) ? Number.POSITIVE_INFINITY : value;
    }
  }
  return Buffer.concat([Buffer.from(`Pf\n${width} ${height}\n-1.0\n`), new Uint8Array(stored.buffer)]);
}
