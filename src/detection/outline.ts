// Fits the sides of a rectangle that is roughly known, such as a bin's rim or a box's top.
import { projectLeft, projectRight } from '../geometry/camera.ts';
import { fromRotationVector } from '../geometry/rotation.ts';
import { clamp, median } from '../geometry/statistics.ts';
import { compose, type Transform } from '../geometry/transform.ts';
import type { Vec2, Vec3 } from '../geometry/vector.ts';
import { sample } from '../imaging/image.ts';
import type { StereoView } from './cloud.ts';
import { locator } from './plane.ts';

/** Centred on its frame, in the frame's xy plane. */
export interface Rectangle {
  readonly frame: Transform;
  readonly size: Vec2;
}

export interface Side {
  readonly length: number;
  /** A point in the camera frame. `along` counts from the side's middle, anticlockwise about z; `out` from the side. */
  at(along: number, out: number): Vec3;
}

/** Where an edge was seen, in a side's own coordinates. */
export type EdgePoint = readonly [along: number, out: number];

/** In the order +x, +y, -x, -y. */
export function sidesOf({ frame, size }: Rectangle): Side[] {
  const locate = locator(frame);
  const [x, y] = [size[0] / 2, size[1] / 2];
  return [
    { length: size[1], at: (along, out) => locate(x + out, along) },
    { length: size[0], at: (along, out) => locate(-along, y + out) },
    { length: size[1], at: (along, out) => locate(-x - out, -along) },
    { length: size[0], at: (along, out) => locate(along, -y - out) },
  ];
}

/** `count` values at the middles of equal parts of a span. */
export function spread(from: number, to: number, count: number): number[] {
  return Array.from({ length: count }, (_, index) => from + ((to - from) * (index + 0.5)) / count);
}

/** Moves, turns and resizes a rectangle onto the edge points of its four sides. A side without any stays in place. */
export function fitSides({ frame, size }: Rectangle, edges: readonly (readonly EdgePoint[])[]): Rectangle {
  // Medians throughout, because an item that lies across an edge gives points that are far off.
  const slopes = edges.flatMap((points) => {
    const half = Math.ceil(points.length / 2);
    return points.slice(half).map(([along, out], index) => (out - points[index][1]) / (along - points[index][0]));
  });
  const slope = median(slopes) || 0;
  const out = edges.map((points) => median(points.map(([along, offset]) => offset - slope * along)) || 0);
  const move: Transform = {
    rotation: fromRotationVector([0, 0, -Math.atan(slope)]),
    translation: [(out[0] - out[2]) / 2, (out[1] - out[3]) / 2, 0],
  };
  return { frame: compose(frame, move), size: [size[0] + out[0] + out[2], size[1] + out[1] + out[3]] };
}

export interface Stretch {
  /** Along the side. */
  readonly from: number;
  readonly to: number;
  /** Metres to either side. */
  readonly search: number;
  readonly bothViews: boolean;
}

export interface Contrasts {
  /** Grey levels per pixel, every half pixel from the inside out. */
  readonly contrasts: number[];
  /** The distance from the side that belongs to an index. */
  outAt(index: number): number;
}

const MAX_SAMPLES_ALONG = 96;

/** How steeply grey changes across a stretch of a side. Averaging along it removes texture and a projector's dots. */
export function contrastAcross({ left, right, camera }: StereoView, side: Side, stretch: Stretch): Contrasts {
  const pixelSize = side.at(0, 0)[2] / camera.focal;
  const count = 2 * Math.ceil((2 * stretch.search) / pixelSize) + 2;
  const outs = spread((-count * pixelSize) / 4, (count * pixelSize) / 4, count);
  const alongs = spread(
    stretch.from,
    stretch.to,
    clamp(Math.round((stretch.to - stretch.from) / pixelSize / 2), 4, MAX_SAMPLES_ALONG),
  );
  const views = stretch.bothViews
    ? ([
        [left, projectLeft],
        [right, projectRight],
      ] as const)
    : ([[left, projectLeft]] as const);
  const sums = new Float64Array(count);
  for (const [image, projectInto] of views) {
    for (const along of alongs) {
      const [x, y] = projectInto(camera, side.at(along, outs[0]));
      const [endX, endY] = projectInto(camera, side.at(along, outs[count - 1]));
      for (let at = 0; at < count; at++)
        sums[at] += sample(image, x + ((endX - x) * at) / (count - 1), y + ((endY - y) * at) / (count - 1));
    }
  }
  return {
    contrasts: Array.from(sums.subarray(2), (sum, at) => Math.abs(sum - sums[at]) / (views.length * alongs.length)),
    outAt: (index) => outs[1] + (index * pixelSize) / 2,
  };
}

/** The place of a list's largest value, to a fraction of an index; undefined if that is at either end. */
export function peakOf(values: readonly number[]): { at: number; value: number } | undefined {
  const index = values.indexOf(Math.max(...values));
  if (index <= 0 || index >= values.length - 1) return undefined;
  const [before, value, after] = values.slice(index - 1, index + 2);
  return { at: index + (before - after) / (2 * (before - 2 * value + after)), value };
}
