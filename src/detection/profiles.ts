// What the full-size images show across a side of a rectangle. Averaging along the side removes texture.
import { projectLeft, projectRight } from '../geometry/camera.ts';
import { clamp } from '../geometry/statistics.ts';
import { sample } from '../imaging/image.ts';
import type { StereoView } from './cloud.ts';
import { type Side, spread } from './outline.ts';

export interface Stretch {
  /** Along the side. */
  readonly from: number;
  readonly to: number;
  /** Metres to either side of it. */
  readonly search: number;
}

/** Values at every half pixel, from the inside out. */
export interface Profile {
  /** The mean grey value of the left image, and of both. */
  readonly left: number[];
  readonly both: number[];
  /** How much the images differ, taken as views of the rectangle's plane. It is low only where that plane is seen. */
  readonly mismatch: number[];
  /** The distance from the side that belongs to an index into `rises`. */
  outAt(index: number): number;
}

const MAX_SAMPLES_ALONG = 96;

export function profileAcross({ left, right, camera }: StereoView, side: Side, { from, to, search }: Stretch): Profile {
  const pixelSize = side.at(0, 0)[2] / camera.focal;
  const count = 2 * Math.ceil((2 * search) / pixelSize) + 2;
  const reach = ((count - 1) * pixelSize) / 4;
  const samples = clamp(Math.round((to - from) / pixelSize / 2), 4, MAX_SAMPLES_ALONG);
  const [lefts, rights, squares] = [new Float64Array(count), new Float64Array(count), new Float64Array(count)];
  for (const along of spread(from, to, samples)) {
    const [inner, outer] = [side.at(along, -reach), side.at(along, reach)];
    const [[x, y], [endX, endY]] = [projectLeft(camera, inner), projectLeft(camera, outer)];
    const [rightX, rightEndX] = [projectRight(camera, inner)[0], projectRight(camera, outer)[0]];
    for (let at = 0; at < count; at++) {
      const share = at / (count - 1);
      const a = sample(left, x + share * (endX - x), y + share * (endY - y));
      const b = sample(right, rightX + share * (rightEndX - rightX), y + share * (endY - y));
      lefts[at] += a / samples;
      rights[at] += b / samples;
      squares[at] += (a - b) ** 2 / samples;
    }
  }
  return {
    left: [...lefts],
    both: Array.from(lefts, (grey, at) => (grey + rights[at]) / 2),
    mismatch: Array.from(squares, (square, at) => Math.sqrt(Math.max(0, square - (lefts[at] - rights[at]) ** 2))),
    outAt: (index) => ((index + 1) * pixelSize) / 2 - reach,
  };
}

/** The change per pixel, outwards. */
export const rises = (values: readonly number[]): number[] => values.slice(2).map((value, at) => value - values[at]);

export const contrasts = (values: readonly number[]): number[] => rises(values).map(Math.abs);

/** The place of a list's largest value, to a fraction of an index; undefined if that is at either end. */
export function peakOf(values: readonly number[]): { at: number; value: number } | undefined {
  const index = values.indexOf(Math.max(...values));
  if (index <= 0 || index >= values.length - 1) return undefined;
  const [before, value, after] = values.slice(index - 1, index + 2);
  return { at: index + (before - after) / (2 * (before - 2 * value + after)), value };
}
