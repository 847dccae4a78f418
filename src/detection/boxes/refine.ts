// Sharpens a box's top with the full-size images.
import { rotate } from '../../geometry/rotation.ts';
import type { Vec3 } from '../../geometry/vector.ts';
import { measuredAt, type Scene, type StereoView } from '../cloud.ts';
import {
  contrastAcross,
  type EdgePoint,
  fitSides,
  peakOf,
  type Rectangle,
  type Side,
  sidesOf,
  spread,
} from '../outline.ts';
import { fitPlane, frameOn, heightAbove, locator, planeOf } from '../plane.ts';
import { refinePlane } from '../stereo-plane.ts';

export interface Top extends Rectangle {
  readonly rmse: number;
}

/** Pixels of the depth image to either side of a rough edge within which the true one is sought. */
const SEARCH = 5;
const STRETCHES = 4;
/** Grey levels per pixel. */
const MIN_CONTRAST = 3;
/** An edge is this pronounced, against the strongest near it. */
const MIN_SHARE = 0.45;
const SAMPLES_PER_SIDE = 36;

/** The innermost clear edge: farther out lie the box's side, a shadow, or the far bank of a seam. */
function innermostEdge(view: StereoView, side: Side, search: number): EdgePoint[] {
  const half = 0.45 * side.length;
  const whole = contrastAcross(view, side, { from: -half, to: half, search, bothViews: false });
  const least = Math.max(MIN_CONTRAST, MIN_SHARE * Math.max(...whole.contrasts));
  const first = whole.contrasts.findIndex(
    (value, at, all) => value >= least && value >= all[at - 1] && value > all[at + 1],
  );
  if (first < 0) return [];
  const [from, stretch] = [Math.max(0, first - 3), (2 * half) / STRETCHES];
  return spread(-half, half, STRETCHES).flatMap((along): EdgePoint[] => {
    const part = contrastAcross(view, side, {
      from: along - stretch / 2,
      to: along + stretch / 2,
      search,
      bothViews: false,
    });
    const peak = peakOf(part.contrasts.slice(from, first + 4));
    return peak ? [[along, part.outAt(from + peak.at)]] : [];
  });
}

export function refineTop({ cloud, view }: Scene, rough: Rectangle, tolerance: number): Top | undefined {
  const [locate, [length, width]] = [locator(rough.frame), rough.size];
  const points = spread(-0.42 * length, 0.42 * length, SAMPLES_PER_SIDE)
    .flatMap((x) =>
      spread(-0.42 * width, 0.42 * width, SAMPLES_PER_SIDE).map((y): Vec3 => measuredAt(cloud, locate(x, y))),
    )
    .filter((point) => Math.abs(heightAbove(planeOf(rough.frame), point)) < tolerance);
  const fit = fitPlane(points);
  if (!fit) return undefined;
  const frame = frameOn(
    refinePlane(view, fit, points),
    rough.frame.translation,
    rotate(rough.frame.rotation, [1, 0, 0]),
  );
  let top: Rectangle = { frame, size: rough.size };
  const pixelSize = frame.translation[2] / cloud.fx;
  for (const search of view ? [SEARCH * pixelSize, (SEARCH * pixelSize) / 2] : []) {
    top = fitSides(
      top,
      sidesOf(top).map((side) => innermostEdge(view as StereoView, side, search)),
    );
  }
  return { ...top, rmse: fit.rmse };
}
