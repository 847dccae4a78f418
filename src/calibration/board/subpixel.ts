import { solveSymmetric } from '../../geometry/linear.ts';
import type { Vec2 } from '../../geometry/vector.ts';
import type { FloatImage } from '../../imaging/image.ts';
import { crop, type Plane, smooth } from '../filters.ts';
import type { CornerFrame } from './lattice.ts';

export interface RefinedCorner {
  readonly pixel: Vec2;
  /** What is left unlike between opposite sides, as a share of the window's variation: near 0 at a clean corner. */
  readonly asymmetry: number;
}

interface Offset {
  readonly x: number;
  readonly y: number;
  readonly weight: number;
}

const MIN_RADIUS = 2.5;
/** The window grows with the image, but not so far that a lens bends the edges inside it. */
const radiusLimit = ({ width, height }: Plane): number => Math.max(10, Math.max(width, height) / 100);
/** How far a corner may move from its first guess, in squares. */
const MAX_SHIFT = 0.25;
const CONVERGED_PIXELS = 0.002;

/** One half of an ellipse that follows the board's perspective, with weights that fade towards its rim. */
function windowOffsets({ across, down }: CornerFrame, reach: number, limit: number): Offset[] {
  const [u, v] = [across, down].map((side) => {
    const length = Math.hypot(...side);
    const factor = Math.min(Math.max(reach * length, MIN_RADIUS), limit) / length;
    return [side[0] * factor, side[1] * factor];
  });
  const area = u[0] * v[1] - u[1] * v[0];
  const extent = Math.floor(limit);
  const offsets: Offset[] = [];
  for (let y = 0; y <= extent; y++) {
    for (let x = y === 0 ? 1 : -extent; x <= extent; x++) {
      const radius2 = ((x * v[1] - y * v[0]) ** 2 + (y * u[0] - x * u[1]) ** 2) / area ** 2;
      if (radius2 < 1) offsets.push({ x, y, weight: 1 - radius2 * radius2 });
    }
  }
  return offsets;
}

/** One Gauss-Newton step on the differences between opposite points, for the shift and a slope of the lighting. */
function symmetryStep(patch: FloatImage, [x, y]: Vec2, offsets: readonly Offset[]): RefinedCorner | undefined {
  const { width, data } = patch;
  const middle = Math.floor(y) * width + Math.floor(x);
  const [across, down] = [x % 1, y % 1];
  // The offsets are whole pixels, so all points share their place between the pixels.
  const grey = (at: number): number =>
    (1 - down) * (data[at] + across * (data[at + 1] - data[at])) +
    down * (data[at + width] + across * (data[at + width + 1] - data[at + width]));
  const centre = grey(middle);
  const normal = new Float64Array(16);
  const gradient = new Float64Array(4);
  const row = new Float64Array(4);
  let unlike = 0;
  let variation = 0;
  for (const { x: dx, y: dy, weight } of offsets) {
    const front = middle + dy * width + dx;
    const back = 2 * middle - front;
    const ahead = grey(front);
    const behind = grey(back);
    row[0] = (grey(front + 1) - grey(front - 1) - grey(back + 1) + grey(back - 1)) / 2;
    row[1] = (grey(front + width) - grey(front - width) - grey(back + width) + grey(back - width)) / 2;
    row[2] = dx * (ahead + behind);
    row[3] = dy * (ahead + behind);
    for (let i = 0; i < 4; i++) {
      gradient[i] += weight * row[i] * (ahead - behind);
      for (let j = 0; j <= i; j++) normal[4 * i + j] += weight * row[i] * row[j];
    }
    unlike += weight * (ahead - behind) ** 2;
    variation += weight * (ahead + behind - 2 * centre) ** 2;
  }
  const step = solveSymmetric(normal, gradient);
  if (!step) return undefined;
  const explained = step.reduce((sum, value, i) => sum + value * gradient[i], 0);
  return { pixel: [x - step[0], y - step[1]], asymmetry: Math.sqrt(Math.max(unlike - explained, 0) / variation) };
}

/**
 * Finds the point about which the image is most nearly symmetric (after Schöps et al. 2020). Two straight edges that
 * cross stay symmetric under perspective, blur and overexposure. `reach` is the window's radius in squares.
 */
export function refineCorner(image: Plane, frame: CornerFrame, reach: number): RefinedCorner | undefined {
  const [x, y] = frame.centre;
  const sides = [Math.hypot(...frame.across), Math.hypot(...frame.down)];
  const toBorder = Math.min(x, y, image.width - 1 - x, image.height - 1 - y);
  const limit = Math.min(radiusLimit(image), toBorder - 1, Math.max(1.5 * reach * Math.max(...sides), MIN_RADIUS));
  if (!(limit >= MIN_RADIUS)) return undefined;
  const maxShift = Math.min(MAX_SHIFT * Math.min(...sides), limit);
  const half = Math.ceil(limit + maxShift) + 3;
  const [left, top] = [Math.round(x) - half, Math.round(y) - half];
  const patch = smooth(crop(image, left, top, 2 * half + 1));
  const offsets = windowOffsets(frame, reach, limit);

  let at: Vec2 = [x - left, y - top];
  for (let iteration = 0; iteration < 20; iteration++) {
    const next = symmetryStep(patch, at, offsets);
    if (!next) return undefined;
    const pixel: Vec2 = [next.pixel[0] + left, next.pixel[1] + top];
    if (Math.hypot(pixel[0] - x, pixel[1] - y) > maxShift) return undefined;
    if (Math.hypot(next.pixel[0] - at[0], next.pixel[1] - at[1]) < CONVERGED_PIXELS) return { ...next, pixel };
    at = next.pixel;
  }
  return undefined;
}
