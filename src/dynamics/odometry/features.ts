import type { RectifiedCamera } from '../../geometry/camera.ts';
import type { Vec2 } from '../../geometry/vector.ts';
import type { Corner, Vision } from './vision.ts';

/** Pixels between the two views' rows. More is a false match, or a calibration too poor to navigate by. */
const MAX_ROW_OFFSET = 1.5;
/** Pixels. Noise and a slightly bent rig can push a far point past infinity. */
const PAST_INFINITY = 2;
/** Pixels. Templates closer than this show the same thing. */
export const MIN_SPACING = 8;

/** Keeps points apart: a grid that knows which places are taken. */
export class Spacing {
  private readonly cells = new Map<number, Vec2[]>();

  constructor(private readonly distance: number) {}

  take(pixel: Vec2): void {
    const key = this.key(pixel, 0, 0);
    this.cells.set(key, [...(this.cells.get(key) ?? []), pixel]);
  }

  isFree(pixel: Vec2): boolean {
    for (let neighbour = 0; neighbour < 9; neighbour++) {
      for (const other of this.cells.get(this.key(pixel, (neighbour % 3) - 1, Math.floor(neighbour / 3) - 1)) ?? []) {
        if ((other[0] - pixel[0]) ** 2 + (other[1] - pixel[1]) ** 2 < this.distance ** 2) return false;
      }
    }
    return true;
  }

  private key(pixel: Vec2, right: number, down: number): number {
    return (Math.floor(pixel[1] / this.distance) + down) * 4096 + Math.floor(pixel[0] / this.distance) + right;
  }
}

/** Regions over which corners are shared out, so that one richly textured object cannot take them all. */
const REGIONS = 48;

/** Up to `count` corners: the strongest of each region, then each region's second, and so on. */
export function spreadCorners(vision: Vision, count: number): Corner[] {
  const side = Math.sqrt((vision.width * vision.height) / REGIONS);
  const taken = new Map<number, number>();
  const ranked = vision.corners().map((corner) => {
    const region = Math.floor(corner.pixel[1] / side) * vision.width + Math.floor(corner.pixel[0] / side);
    const rank = taken.get(region) ?? 0;
    taken.set(region, rank + 1);
    return { corner, rank };
  });
  return ranked
    .sort((a, b) => a.rank - b.rank)
    .slice(0, count)
    .map(({ corner }) => corner);
}

export interface StereoMatch {
  readonly disparity: number;
  /** As in `ScenePoint`. */
  readonly slant: Vec2;
}

/** Refines the disparity of a left pixel from a close guess. */
export function refineMatch(
  vision: Vision,
  { baseline }: RectifiedCamera,
  pixel: Vec2,
  guess: number,
): StereoMatch | undefined {
  const found = vision.alignInRight(pixel, guess);
  if (!found || Math.abs(found.pixel[1] - pixel[1]) > MAX_ROW_OFFSET) return undefined;
  return { disparity: pixel[0] - found.pixel[0], slant: [(1 - found.shape[0]) / baseline, -found.shape[1] / baseline] };
}

/** Finds a left pixel of unknown depth in the right image. */
export function findMatch(
  vision: Vision,
  camera: RectifiedCamera,
  pixel: Vec2,
  maxDisparity: number,
): StereoMatch | undefined {
  const disparity = vision.searchDisparity(pixel, -PAST_INFINITY - camera.doffs, maxDisparity);
  const match = disparity === undefined ? undefined : refineMatch(vision, camera, pixel, disparity);
  return match && match.disparity + camera.doffs >= -PAST_INFINITY ? match : undefined;
}
