// Recognises the rim of a bin whose size nobody has given.
import { rotate } from '../../geometry/rotation.ts';
import { distance, dot, type Vec3 } from '../../geometry/vector.ts';
import { pixelOf, pointAt } from '../cloud.ts';
import { heightAbove, type Plane, type PlaneFit } from '../plane.ts';
import type { Patches } from './patches.ts';
import type { Surface } from './segment.ts';

/** Metres. */
export const WIDEST_RIM = 0.06;
const SHORTEST_RIM = 0.12;
const SAME_LEVEL = 0.01;
const CORNER_GAP = 0.03;
/** The share of its bounding rectangle that a whole rim fills at most. */
const MAX_FILL_OF_FRAME = 0.3;
const MIN_ASPECT_OF_BAR = 6;
/** The cosine of 80°. */
const SQUARE = 0.17;
/** Pixels between the places at which a crest is followed. */
const CREST_STEP = 2;

const axisOf = ({ frame }: Surface): Vec3 => rotate(frame.rotation, [1, 0, 0]);
const isLevelWith = (plane: PlaneFit, other: Surface): boolean =>
  Math.abs(heightAbove(plane, other.plane.centre)) < SAME_LEVEL;

function formCorner(a: Surface, b: Surface): boolean {
  const gap = distance(a.frame.translation, b.frame.translation) - Math.hypot(a.size[0], b.size[0]) / 2;
  return Math.abs(dot(axisOf(a), axisOf(b))) < SQUARE && Math.abs(gap) < CORNER_GAP && isLevelWith(a.plane, b);
}

/** The planes of thin frames, of bars that meet at a corner, and of bars that are too long for an item. */
export function findRims(surfaces: readonly Surface[], longestItem: number): PlaneFit[] {
  const long = surfaces.filter(({ size }) => size[0] >= SHORTEST_RIM);
  const frames = long.filter(
    ({ size, area }) => size[1] >= SHORTEST_RIM && area < MAX_FILL_OF_FRAME * size[0] * size[1],
  );
  const bars = long.filter(({ size }) => size[1] < WIDEST_RIM && size[0] >= MIN_ASPECT_OF_BAR * size[1]);
  const sides = bars.filter((bar) => bar.size[0] > longestItem || bars.some((other) => formCorner(bar, other)));
  return [...frames, ...sides].map(({ plane }) => plane);
}

/**
 * True if a narrow surface is part of a thin crest that runs on at its height for longer than any item. This follows
 * single pixels, so it also works where a rim is too narrow or too noisy for patches.
 */
export function isOnLongCrest(
  { cloud, noise }: Patches,
  surface: Surface,
  ground: Plane,
  longestItem: number,
): boolean {
  const { centre } = surface.plane;
  const start = pixelOf(cloud, centre);
  if (surface.size[1] > WIDEST_RIM || start < 0) return false;
  const [level, tolerance] = [heightAbove(ground, centre), SAME_LEVEL / 2 + 2 * noise];
  const pointOf = (pixel: number): Vec3 => pointAt(cloud, pixel % cloud.width, Math.floor(pixel / cloud.width));
  const rise = (pixel: number): number => heightAbove(ground, pointOf(pixel)) - level;
  const steps = [-1, 0, 1].flatMap((y) => [-1, 0, 1].map((x) => CREST_STEP * (y * cloud.width + x)));
  // A wall passes through this height too, but goes on rising.
  const isCrest = (pixel: number): boolean =>
    Math.abs(rise(pixel)) < tolerance && !steps.some((step) => rise(pixel + 2 * step) > 2 * tolerance);
  const maxCount = (2 * longestItem * WIDEST_RIM) / ((CREST_STEP * centre[2]) / cloud.fx) ** 2;
  const [crest, tried] = [[start], new Set([start])];
  for (let next = 0; next < crest.length && crest.length < maxCount; next++) {
    if (distance(pointOf(crest[next]), centre) > longestItem) return true;
    for (const step of steps) {
      const pixel = crest[next] + step;
      if (!tried.has(pixel) && isCrest(pixel)) crest.push(pixel);
      tried.add(pixel);
    }
  }
  return false;
}

/** Noise breaks a rim into pieces, which are narrow and lie in the plane of the rest of it. */
export function isOnRim(rims: readonly PlaneFit[], surface: Surface): boolean {
  return surface.size[1] <= WIDEST_RIM && rims.some((rim) => isLevelWith(rim, surface));
}
