import { median } from '../../geometry/statistics.ts';
import type { Vec2 } from '../../geometry/vector.ts';
import { sample } from '../../imaging/image.ts';
import type { Plane } from '../filters.ts';
import type { BoardLayout, BoardView, Corner } from './board.ts';

export const SATURATED = 254;
/** How far a profile reaches to each side of an edge, in squares: not into a marker, nor past a square's middle. */
const PROFILE_REACH: Record<BoardLayout['kind'], number> = { chessboard: 0.3, charuco: 0.1 };

/** Grey values one pixel apart, across the middle of the edge between two corners. */
function profile(image: Plane, from: Vec2, to: Vec2, reach: number): number[] {
  const [dx, dy] = [to[0] - from[0], to[1] - from[1]];
  const length = Math.hypot(dx, dy);
  const half = Math.max(2, Math.round(reach * length));
  return Array.from({ length: 2 * half + 1 }, (_, n) =>
    sample(image, from[0] + dx / 2 - ((n - half) * dy) / length, from[1] + dy / 2 + ((n - half) * dx) / length),
  );
}

/** A step of height h under a Gaussian blur σ has the greatest slope h / (σ·√(2π)). */
function blurOf(values: readonly number[]): number {
  const steepest = Math.max(...values.slice(1).map((value, n) => Math.abs(value - values[n])), 1e-6);
  return (Math.max(...values) - Math.min(...values)) / (steepest * Math.sqrt(2 * Math.PI));
}

export function assessView(image: Plane, corners: readonly Corner[], layout: BoardLayout): BoardView {
  const pixels = new Map(corners.map(({ id, pixel }) => [id, pixel]));
  const directions = [1, layout.columns].map((step) =>
    corners.flatMap(({ id, pixel }) => {
      const next = step === 1 && (id + 1) % layout.columns === 0 ? undefined : pixels.get(id + step);
      return next ? [profile(image, pixel, next, PROFILE_REACH[layout.kind])] : [];
    }),
  );
  return {
    corners,
    blur: Math.max(...directions.map((profiles) => median(profiles.map(blurOf)))),
    overexposed: median(directions.flat().map((values) => Math.max(...values))) >= SATURATED,
  };
}
