// Finds the same spots in both rectified images, without assuming that they share a row.
import { solveSymmetric } from '../../geometry/linear.ts';
import type { Vec2 } from '../../geometry/vector.ts';
import { type FloatImage, type Pair, sample } from '../../imaging/image.ts';
import { crop, halve, type Plane, smooth } from '../filters.ts';

/** The search runs in a copy at most this wide. */
const SEARCH_WIDTH = 480;
const SEARCH_RADIUS = 4;
const REFINE_RADIUS = 7;
/** About this many cells cover the image, each giving at most one spot. */
const CELLS = 260;
/** The mean squared slope that a spot needs in its weakest direction, in grey levels per pixel. */
const MIN_TEXTURE = 4;
const MIN_CORRELATION = 0.85;
/** The best place must be this many times nearer to a perfect correlation than any other. */
const UNIQUENESS = 1.6;
/** As a share of the width. */
const MAX_DISPARITY = 0.25;

/** The smaller eigenvalue of the slopes' covariance (Shi and Tomasi 1994). */
function texture({ width, data }: Plane, x: number, y: number): number {
  let [xx, xy, yy] = [0, 0, 0];
  for (let row = y - 3; row <= y + 3; row++) {
    for (let at = row * width + x - 3; at <= row * width + x + 3; at++) {
      const across = data[at + 1] - data[at - 1];
      const down = data[at + width] - data[at - width];
      xx += across * across;
      xy += across * down;
      yy += down * down;
    }
  }
  return (xx + yy - Math.sqrt((xx - yy) ** 2 + 4 * xy * xy)) / (2 * 4 * 49);
}

function pickSpots(image: Plane): Vec2[] {
  const margin = REFINE_RADIUS + 1;
  const cell = Math.max(8, Math.round(Math.sqrt((image.width * image.height) / CELLS)));
  const spots: Vec2[] = [];
  for (let top = margin; top + cell < image.height - margin; top += cell) {
    for (let left = margin; left + cell < image.width - margin; left += cell) {
      let best = { score: MIN_TEXTURE, spot: undefined as Vec2 | undefined };
      for (let y = top; y < top + cell; y += 3) {
        for (let x = left; x < left + cell; x += 3) {
          const score = texture(image, x, y);
          if (score > best.score) best = { score, spot: [x, y] };
        }
      }
      if (best.spot) spots.push(best.spot);
    }
  }
  return spots;
}

/** `pattern` has a mean of 0 and a length of 1. */
function correlate(pattern: Float32Array, { width, data }: Plane, x: number, y: number): number {
  let [product, sum, squares, index] = [0, 0, 0, 0];
  for (let row = y - SEARCH_RADIUS; row <= y + SEARCH_RADIUS; row++) {
    for (let at = row * width + x - SEARCH_RADIUS, end = at + 2 * SEARCH_RADIUS; at <= end; at++) {
      const value = data[at];
      product += value * pattern[index++];
      sum += value;
      squares += value * value;
    }
  }
  return product / Math.sqrt(squares - (sum * sum) / index + 1e-3);
}

function search({ left, right }: Pair<Plane>, [x, y]: Vec2, rows: number): Vec2 | undefined {
  const { data } = crop(left, x - SEARCH_RADIUS, y - SEARCH_RADIUS, 2 * SEARCH_RADIUS + 1);
  const average = data.reduce((sum, value) => sum + value) / data.length;
  const length = Math.hypot(...data.map((value) => value - average));
  const pattern = data.map((value) => (value - average) / length);
  const [first, last] = [Math.round(x - MAX_DISPARITY * left.width), x + rows];
  const likely: { place: Vec2; gap: number }[] = [];
  for (let v = Math.max(y - rows, SEARCH_RADIUS); v <= Math.min(y + rows, left.height - 1 - SEARCH_RADIUS); v++) {
    for (let u = Math.max(first, SEARCH_RADIUS); u <= Math.min(last, left.width - 1 - SEARCH_RADIUS); u++) {
      const gap = 1 - correlate(pattern, right, u, v);
      if (gap < UNIQUENESS * (1 - MIN_CORRELATION)) likely.push({ place: [u, v], gap });
    }
  }
  const [best] = likely.sort((a, b) => a.gap - b.gap);
  if (!best || best.gap > 1 - MIN_CORRELATION) return undefined;
  const rival = likely.find(({ place }) => Math.hypot(place[0] - best.place[0], place[1] - best.place[1]) > 2.5);
  return rival && rival.gap < UNIQUENESS * best.gap + 0.02 ? undefined : best.place;
}

const PATCH_RADIUS = REFINE_RADIUS + 7;
const patchAt = (image: Plane, [x, y]: Vec2): FloatImage =>
  smooth(crop(image, x - PATCH_RADIUS, y - PATCH_RADIUS, 2 * PATCH_RADIUS + 1));

/** Lucas-Kanade for the shift, with a slanted surface (stretch and shear along the rows), gain and offset beside it. */
function refine(images: Pair<Plane>, spot: Vec2, guess: Vec2): Vec2 | undefined {
  const start: Vec2 = [Math.round(guess[0]), Math.round(guess[1])];
  const [left, right] = [patchAt(images.left, spot), patchAt(images.right, start)];
  let values = [0, 0, 0, 0, 1, 0];
  const row = new Float64Array(values.length);
  for (let iteration = 0; iteration < 12; iteration++) {
    const [shiftX, shiftY, stretch, shear, gain, offset] = values;
    const [normal, gradient] = [new Float64Array(36), new Float64Array(6)];
    for (let y = -REFINE_RADIUS; y <= REFINE_RADIUS; y++) {
      for (let x = -REFINE_RADIUS; x <= REFINE_RADIUS; x++) {
        const u = PATCH_RADIUS + x + shiftX + stretch * x + shear * y;
        const v = PATCH_RADIUS + y + shiftY;
        const grey = left.data[(PATCH_RADIUS + y) * left.width + PATCH_RADIUS + x];
        row[0] = sample(right, u + 0.5, v) - sample(right, u - 0.5, v);
        row[1] = sample(right, u, v + 0.5) - sample(right, u, v - 0.5);
        row[2] = row[0] * x;
        row[3] = row[0] * y;
        row[4] = -grey;
        row[5] = -1;
        const error = sample(right, u, v) - gain * grey - offset;
        for (let i = 0; i < 6; i++) {
          gradient[i] += row[i] * error;
          for (let j = 0; j <= i; j++) normal[6 * i + j] += row[i] * row[j];
        }
      }
    }
    const step = solveSymmetric(normal, gradient);
    if (!step) return undefined;
    values = values.map((value, index) => value - step[index]);
    if (Math.hypot(values[0], values[1]) > 3) return undefined;
    if (Math.hypot(step[0], step[1]) < 0.02) return [start[0] + values[0], start[1] + values[1]];
  }
  return undefined;
}

/** `rows` is how far up and down to search. `spots` counts the textured places that were tried. */
export function matchSpots(images: Pair<Plane>, rows: number): { spots: number; matches: Pair<Vec2>[] } {
  const isSmallest = images.left.width <= SEARCH_WIDTH;
  let spots: number;
  let guesses: { left: Vec2; right?: Vec2 }[];
  if (isSmallest) {
    const smoothed = { left: smooth(images.left), right: smooth(images.right) };
    guesses = pickSpots(smoothed.left).map((left) => ({ left, right: search(smoothed, left, Math.ceil(rows)) }));
    spots = guesses.length;
  } else {
    const coarse = matchSpots({ left: halve(images.left), right: halve(images.right) }, rows / 2);
    const double = ([x, y]: Vec2): Vec2 => [2 * x, 2 * y];
    guesses = coarse.matches.map(({ left, right }) => ({ left: double(left), right: double(right) }));
    spots = coarse.spots;
  }
  const matches = guesses.flatMap(({ left, right: guess }) => {
    const right = guess && refine(images, left, guess);
    return right ? [{ left, right }] : [];
  });
  return { spots, matches };
}
