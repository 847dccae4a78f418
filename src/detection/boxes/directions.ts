import type { Vec2 } from '../../geometry/vector.ts';
import { type Footprint, Seen } from '../surfaces/footprint.ts';

const STEPS = 180;
const MAX_DIRECTIONS = 3;
/** A further direction counts if it is this pronounced, against the first, and this many steps from the others. */
const MIN_SHARE = 0.4;
const MIN_STEPS_APART = 8;

function outlineOf({ width, data }: Footprint): Vec2[] {
  const outline: Vec2[] = [];
  for (let at = width; at < data.length - width; at++) {
    if (data[at] !== Seen.surface) continue;
    const isInner =
      data[at - 1] === Seen.surface &&
      data[at + 1] === Seen.surface &&
      data[at - width] === Seen.surface &&
      data[at + width] === Seen.surface;
    if (!isInner) outline.push([at % width, Math.floor(at / width)]);
  }
  return outline;
}

/** How sharply the points gather on lines at an angle and across it. */
function alignment(points: readonly Vec2[], angle: number, reach: number): number {
  const [cosine, sine] = [Math.cos(angle), Math.sin(angle)];
  const counts = new Float32Array(4 * reach + 4);
  for (const [x, y] of points) {
    counts[Math.round(reach + x * cosine + y * sine)]++;
    counts[Math.round(3 * reach + y * cosine - x * sine)]++;
  }
  let sum = 0;
  // Smoothed, because otherwise the grid's own axes would always win.
  for (let at = 2; at < counts.length; at++) sum += (counts[at - 2] + 2 * counts[at - 1] + counts[at]) ** 2;
  return sum;
}

/** The angles, below a quarter turn, along which a footprint's outline mostly runs. */
export function mainDirections(footprint: Footprint): number[] {
  const [outline, reach] = [outlineOf(footprint), footprint.width + footprint.height];
  const angleOf = (step: number): number => (step * Math.PI) / 2 / STEPS;
  const scores = Array.from({ length: STEPS }, (_, step) => alignment(outline, angleOf(step), reach));
  const [floor, top] = [Math.min(...scores), Math.max(...scores)];
  const isPeak = (step: number): boolean =>
    scores.every(
      (score, other) =>
        score <= scores[step] || Math.min(Math.abs(step - other), STEPS - Math.abs(step - other)) >= MIN_STEPS_APART,
    );
  return [...scores.keys()]
    .filter((step) => scores[step] - floor >= MIN_SHARE * (top - floor) && isPeak(step))
    .sort((a, b) => scores[b] - scores[a])
    .slice(0, MAX_DIRECTIONS)
    .map(angleOf);
}
