// Sharpens a box's top with the full-size images.
import { rotate } from '../../geometry/rotation.ts';
import { mean, median, rootMeanSquare } from '../../geometry/statistics.ts';
import { measuredAt, type Scene, type StereoView } from '../cloud.ts';
import { type EdgePoint, fitSides, type Rectangle, type Side, sidesOf, spread } from '../outline.ts';
import { fitPlane, frameOn, heightAbove, locator, planeOf } from '../plane.ts';
import { contrasts, type Profile, peakOf, profileAcross, rises, type Stretch } from '../profiles.ts';
import { refinePlane } from '../stereo-plane.ts';

export interface Top extends Rectangle {
  readonly rmse: number;
}

/** An edge that shows in a side's profile, and how to find it again in a part of that side. */
interface Cue {
  readonly index: number;
  readonly view: StereoView;
  strength(profile: Profile): number[];
}

/** Pixels of the depth image to either side of a rough edge within which the true one is sought, pass by pass. */
const SEARCH = [6, 3];
const STRETCHES = 4;
/** A grey edge is at least so many levels per pixel, so many times the top's own texture, and this share of the strongest. */
const MIN_CONTRAST = 2;
const MIN_SIGNIFICANCE = 4;
const MIN_SHARE = 0.25;
/** Where the plane ends, the images differ at least so many times more than on it. */
const MIN_MISMATCH = 1.8;
/** Half pixels within which two findings are the same edge. */
const NEAR = 3;
const SAMPLES_PER_SIDE = 36;

/** The innermost clear change in grey: farther out lie the box's side, a shadow, or the far bank of a seam. */
function greyEdge(view: StereoView, side: Side, whole: Stretch): Cue | undefined {
  const strength = ({ left }: Profile): number[] => contrasts(left);
  const within: Side = { ...side, at: (along, out) => side.at(along, out - 2 * whole.search) };
  const [values, texture] = [side, within].map((each) => strength(profileAcross(view, each, whole)));
  const least = Math.max(MIN_CONTRAST, MIN_SIGNIFICANCE * rootMeanSquare(texture), MIN_SHARE * Math.max(...values));
  const index = values.findIndex((value, at) => value >= least && value >= values[at - 1] && value > values[at + 1]);
  return index < 0 ? undefined : { index, view, strength };
}

/** Where the two images stop agreeing on the top's plane. This shows even against a ground of the same colour. */
function planeEdge(view: StereoView, side: Side, whole: Stretch): Cue | undefined {
  const { mismatch } = profileAcross(view, side, whole);
  const [inside, most] = [mean(mismatch.slice(0, 2 * NEAR)), Math.max(...mismatch)];
  if (most < MIN_MISMATCH * inside) return undefined;
  const index = mismatch.findIndex((value) => value > inside + 0.4 * (most - inside)) - 1;
  return { index, view, strength: (profile) => rises(profile.mismatch) };
}

function edgeOf(view: StereoView, unlit: StereoView, side: Side, search: number, isOverhung: boolean): EdgePoint[] {
  const whole = { from: -0.45 * side.length, to: 0.45 * side.length, search };
  const [grey, plane] = [greyEdge(unlit, side, whole), planeEdge(view, side, whole)];
  // A higher neighbour may hide a strip from the right camera alone, and then the plane seems to end early.
  const cue = grey && (!plane || isOverhung || grey.index <= plane.index + NEAR) ? grey : plane;
  if (!cue) return [];
  const [first, half] = [Math.max(0, cue.index - NEAR), whole.to / STRETCHES];
  return spread(whole.from, whole.to, STRETCHES).flatMap((along): EdgePoint[] => {
    const part = profileAcross(cue.view, side, { from: along - half, to: along + half, search });
    const peak = peakOf(cue.strength(part).slice(first, cue.index + NEAR + 1));
    return peak ? [[along, part.outAt(first + peak.at)]] : [];
  });
}

export function refineTop({ cloud, view, unlit }: Scene, rough: Rectangle, tolerance: number): Top | undefined {
  const [locate, roughPlane] = [locator(rough.frame), planeOf(rough.frame)];
  const [xs, ys] = rough.size.map((side) => spread(-0.42 * side, 0.42 * side, SAMPLES_PER_SIDE));
  const points = xs
    .flatMap((x) => ys.map((y) => measuredAt(cloud, locate(x, y))))
    .filter((point) => Math.abs(heightAbove(roughPlane, point)) < tolerance);
  const fit = fitPlane(points);
  if (!fit) return undefined;
  // A blank top is borne out by its four edges.
  const plane = refinePlane(view, fit, points) ?? fit;
  let top: Rectangle = {
    ...rough,
    frame: frameOn(plane, rough.frame.translation, rotate(rough.frame.rotation, [1, 0, 0])),
  };
  if (!view) return { ...top, rmse: fit.rmse };
  const pixelSize = top.frame.translation[2] / cloud.fx;
  function isOverhung({ at, length }: Side): boolean {
    const beyond = spread(-length / 2, length / 2, 9).map((along) =>
      measuredAt(cloud, at(along, 1.5 * SEARCH[0] * pixelSize)),
    );
    return median(beyond.map((point) => heightAbove(plane, point)).filter(Number.isFinite)) > tolerance;
  }
  for (const pixels of SEARCH) {
    top = fitSides(
      top,
      sidesOf(top).map((side) => edgeOf(view, unlit ?? view, side, pixels * pixelSize, isOverhung(side))),
    );
  }
  return { ...top, rmse: fit.rmse };
}
