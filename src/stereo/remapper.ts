import type { Image } from '../imaging/image.ts';
import { loadKernel } from '../kernels/load.ts';

/** For each output pixel, the top left of the four source pixels that it mixes, and its place between them. */
export interface PixelMap {
  /** A pixel's index. One past the image's last makes the output black. */
  readonly corner: Uint32Array;
  /** In 1/FRACTION_ONE pixel: x in the low byte, y in the high one. */
  readonly fraction: Uint16Array;
}

export const FRACTION_ONE = 128;

type Remap = (raw: number, width: number, corners: number, fractions: number, out: number, pixels: number) => void;

const PAGE_BYTES = 1 << 16;
/** Pixels that the kernel may touch past the end of an image or a map. */
const OVERHANG = 16;

let module: WebAssembly.Module | undefined;

/** Resamples images of one size, grey or colour, into new ones of that size. Fill in `map` before the first. */
export function createRemapper(width: number, height: number): { map: PixelMap; remap: (image: Image) => Image } {
  const pixels = width * height;
  const room = pixels + OVERHANG;
  const [corners, fractions, out, raw] = [0, 4 * room, 6 * room, 9 * room];
  // A black row follows the source, for the corner that lies past it.
  const blackBytes = 3 * (width + OVERHANG);
  const memory = new WebAssembly.Memory({ initial: Math.ceil((raw + 3 * pixels + blackBytes) / PAGE_BYTES) });
  module ??= loadKernel('stereo-remap');
  const { remapGrey, remapColour } = new WebAssembly.Instance(module, { env: { memory } }).exports as Record<
    string,
    Remap
  >;
  const bytes = new Uint8Array(memory.buffer);
  return {
    map: {
      corner: new Uint32Array(memory.buffer, corners, pixels),
      fraction: new Uint16Array(memory.buffer, fractions, pixels),
    },
    remap({ channels, data }: Image): Image {
      bytes.set(data, raw);
      bytes.fill(0, raw + data.length, raw + data.length + blackBytes);
      (channels === 1 ? remapGrey : remapColour)(raw, width, corners, fractions, out, pixels);
      return { width, height, channels, data: bytes.slice(out, out + data.length) };
    },
  };
}
