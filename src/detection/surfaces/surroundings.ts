import type { Vec3 } from '../../geometry/vector.ts';
import { depthTowards } from '../cloud.ts';
import { locator } from '../plane.ts';
import type { Patches } from './patches.ts';
import type { Surface } from './segment.ts';

/** Shares of the directions in which one can leave a surface. */
export interface Surroundings {
  /** The scene falls away. Around a piece of floor or wall it only rises. */
  readonly falling: number;
  /** Something higher is next to it. */
  readonly rising: number;
  /** The scene ends: there is no depth, no image, or nothing that is part of the scene. So it is beyond a rim. */
  readonly ending: number;
}

/** The thinnest item, in metres, before noise is added. */
export const MIN_THICKNESS = 0.003;
const DIRECTIONS = 24;
/** Metres past the edge that are looked at, and how far that may stretch across a shadow without depth. */
const REACH = 0.025;
const MAX_REACH = 0.075;
/** Single pixels may be noise. */
const MIN_PIXELS = 3;

export function lookAround(
  { cloud, noise }: Patches,
  surface: Pick<Surface, 'frame' | 'plane' | 'size'>,
  isInScene?: (point: Vec3) => boolean,
): Surroundings {
  const { frame, plane, size } = surface;
  const locate = locator(frame);
  const step = plane.centre[2] / cloud.fx;
  const minDrop = MIN_THICKNESS + 3 * Math.max(noise, plane.rmse);
  function look(angle: number): keyof Surroundings | undefined {
    const [x, y] = [Math.cos(angle), Math.sin(angle)];
    const edge = Math.min(size[0] / Math.abs(2 * x), size[1] / Math.abs(2 * y));
    let [lower, higher, seen] = [0, 0, 0];
    for (let radius = 0; radius < edge + MAX_REACH && seen < REACH; radius += step) {
      const point = locate(radius * x, radius * y);
      const ratio = depthTowards(cloud, point) / point[2];
      if (Number.isNaN(ratio) || isInScene?.([point[0] * ratio, point[1] * ratio, point[2] * ratio]) === false)
        continue;
      if (radius > edge) seen += step;
      if (plane.distance * (ratio - 1) > minDrop) lower++;
      if (plane.distance * (1 - ratio) > minDrop) higher++;
    }
    if (seen < REACH) return 'ending';
    if (lower >= MIN_PIXELS) return 'falling';
    return higher >= MIN_PIXELS ? 'rising' : undefined;
  }
  const views = Array.from({ length: DIRECTIONS }, (_, index) => look((2 * Math.PI * index) / DIRECTIONS));
  const share = (kind: keyof Surroundings): number => views.filter((view) => view === kind).length / DIRECTIONS;
  return { falling: share('falling'), rising: share('rising'), ending: share('ending') };
}
