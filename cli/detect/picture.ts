// Draws results into a picture, for a look at what was found.
import { extname } from 'node:path';
import { quantile } from '../../src/geometry/statistics.ts';
import type { Vec2 } from '../../src/geometry/vector.ts';
import type { FloatImage, Image } from '../../src/imaging/image.ts';
import { encodeImage } from '../../src/imaging/image-file.ts';
import { writeOutput } from '../command.ts';

export type Colour = readonly [red: number, green: number, blue: number];

export const GREEN: Colour = [0, 220, 0];
export const ORANGE: Colour = [255, 150, 0];
export const RED: Colour = [255, 0, 0];

export function colourCopy({ width, height, channels, data }: Image): Image {
  const copy = new Uint8Array(3 * width * height).map((_, at) => data[channels === 3 ? at : Math.floor(at / 3)]);
  return { width, height, channels: 3, data: copy };
}

/** Near is bright, and missing depth is black. */
export function shadeDepth({ width, height, data }: FloatImage): Image {
  const measured = data.filter(Number.isFinite);
  const [near, far] = [quantile(measured, 0.02), quantile(measured, 0.98)];
  const grey = Uint8ClampedArray.from(data, (z) => Math.max(40, 250 - (200 * (z - near)) / (far - near + 1e-6)));
  return colourCopy({ width, height, channels: 1, data: new Uint8Array(grey.buffer) });
}

/** Joins the points with lines that are two pixels wide, or wider in a large picture. */
export function drawPath({ width, height, data }: Image, points: readonly Vec2[], colour: Colour): void {
  const pen = Math.max(2, Math.round(width / 600));
  function dab(left: number, top: number): void {
    for (let y = Math.max(0, top); y < Math.min(height, top + pen); y++) {
      for (let x = Math.max(0, left); x < Math.min(width, left + pen); x++) data.set(colour, 3 * (y * width + x));
    }
  }
  points.slice(1).forEach(([x, y], index) => {
    const [fromX, fromY] = points[index];
    const steps = Math.ceil(Math.hypot(x - fromX, y - fromY)) + 1;
    for (let step = 0; step <= steps; step++) {
      const [atX, atY] = [fromX + ((x - fromX) * step) / steps, fromY + ((y - fromY) * step) / steps];
      dab(Math.round(atX - (pen - 1) / 2), Math.round(atY - (pen - 1) / 2));
    }
  });
}

export async function savePicture(path: string, picture: Image): Promise<void> {
  await writeOutput(path, await encodeImage(picture, /^\.jpe?g$/i.test(extname(path)) ? 'jpeg' : 'png'));
}
