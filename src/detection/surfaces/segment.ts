import { invert, type Transform } from '../../geometry/transform.ts';
import { add, dot, scale, type Vec2, type Vec3 } from '../../geometry/vector.ts';
import { addMoments, fitMoments, frameOn, heightAbove, locator, MOMENTS, type PlaneFit } from '../plane.ts';
import { forEachAround, type Patches } from './patches.ts';

/** The `cluster*` parameters of the pick nodes. */
export interface Clustering {
  /** One minus the cosine of the largest angle between a surface's normal and that of any part of it. */
  readonly maxCurvature: number;
  /** Scales the step in depth that ends a surface. */
  readonly discontinuityFactor: number;
  /** How far a surface may depart from its plane, in metres. */
  readonly maxRmse: number;
  readonly patchSize: number;
}

export const DEFAULT_CLUSTERING: Clustering = {
  maxCurvature: 0.11,
  discontinuityFactor: 1,
  maxRmse: 0.004,
  patchSize: 4,
};

/** A connected, nearly flat part of the scene. */
export interface Surface {
  readonly plane: PlaneFit;
  readonly patches: readonly number[];
  /** In the plane, at the middle of the bounding rectangle, with x along the main axis. */
  readonly frame: Transform;
  /** The bounding rectangle's sides along x and y. */
  readonly size: Vec2;
  /** Square metres. */
  readonly area: number;
}

const MIN_PATCHES = 4;
/** The smallest step between neighbouring patches that parts two surfaces, before noise is added. Metres. */
const MIN_STEP = 0.002;

/** Collects the patches that continue the seed's plane, and marks them as taken. */
function grow(patches: Patches, seed: number, taken: Uint8Array, clustering: Clustering): Surface | undefined {
  const { own, local, moments, noise } = patches;
  const tolerance = clustering.maxRmse + 1.5 * noise;
  const maxStep = clustering.discontinuityFactor * (MIN_STEP + 3 * noise);
  const sums = moments.slice(seed * MOMENTS, (seed + 1) * MOMENTS);
  const members = [seed];
  let plane = local[seed] as PlaneFit;
  const normalNoise = Math.atan((noise * patches.cloud.fx) / (patches.size * plane.centre[2]));
  const minCosine = Math.cos(Math.acos(1 - clustering.maxCurvature) + normalNoise);
  let height = 0;
  function join(patch: number): void {
    const [fit, around] = [own[patch], local[patch]];
    if (taken[patch] || !fit || !around) return;
    const offset = heightAbove(plane, fit.centre);
    if (Math.abs(offset) > tolerance || Math.abs(offset - height) > maxStep || fit.rmse > maxStep) return;
    if (dot(around.normal, plane.normal) < minCosine) return;
    taken[patch] = 1;
    members.push(patch);
    addMoments(sums, moments, patch * MOMENTS);
  }
  taken[seed] = 1;
  for (let next = 0, refitAt = 9; next < members.length; next++) {
    height = heightAbove(plane, (own[members[next]] as PlaneFit).centre);
    forEachAround(patches, members[next], 1, join);
    if (members.length < refitAt) continue;
    plane = fitMoments(sums) ?? plane;
    refitAt = members.length * 1.3;
  }
  const fit = members.length >= MIN_PATCHES ? fitMoments(sums) : undefined;
  return fit && measure(patches, members, fit);
}

function mainAxis(points: readonly Vec3[]): number {
  let [xx, xy, yy] = [0, 0, 0];
  for (const [x, y] of points) {
    xx += x * x;
    xy += x * y;
    yy += y * y;
  }
  return Math.atan2(2 * xy, xx - yy) / 2;
}

function measure({ own, size, cloud }: Patches, members: number[], plane: PlaneFit): Surface {
  const first = frameOn(plane, plane.centre);
  const [toPlane, fromPlane] = [locator(invert(first)), locator(first)];
  const points = members.map((patch) => toPlane(...(own[patch] as PlaneFit).centre));
  const angle = mainAxis(points);
  const [cosine, sine] = [Math.cos(angle), Math.sin(angle)];
  const [x, width] = span(points.map((point) => point[0] * cosine + point[1] * sine));
  const [y, height] = span(points.map((point) => point[1] * cosine - point[0] * sine));
  const axis = add(fromPlane(cosine, sine), scale(first.translation, -1));
  const pitch = (size * plane.centre[2]) / cloud.fx;
  return {
    plane,
    patches: members,
    frame: frameOn(plane, fromPlane(x * cosine - y * sine, x * sine + y * cosine), axis),
    size: [width + pitch, height + pitch],
    area: (members.length * pitch * pitch * plane.centre[2]) / plane.distance,
  };
}

function span(values: number[]): [middle: number, length: number] {
  const [low, high] = [values.reduce((a, b) => Math.min(a, b)), values.reduce((a, b) => Math.max(a, b))];
  return [(low + high) / 2, high - low];
}

/** Region growing over patches, from the flattest. `admits` is asked about each patch's local plane. */
export function segment(patches: Patches, clustering: Clustering, admits?: (fit: PlaneFit) => boolean): Surface[] {
  const taken = new Uint8Array(patches.local.length);
  const roughness = new Float64Array(taken.length);
  const seeds: number[] = [];
  patches.local.forEach((fit, patch) => {
    if (!fit || (admits && !admits(fit))) taken[patch] = 1;
    else if (fit.rmse <= clustering.maxRmse) {
      // Of equally flat places the one that faces the camera goes first, so a round item is grasped at its top.
      roughness[patch] = (fit.rmse + patches.noise) / Math.max(fit.normal[2], 0.1) ** 2;
      seeds.push(patch);
    }
  });
  const surfaces: Surface[] = [];
  for (const seed of seeds.sort((a, b) => roughness[a] - roughness[b])) {
    const surface = taken[seed] ? undefined : grow(patches, seed, taken, clustering);
    if (surface && surface.plane.rmse <= clustering.maxRmse) surfaces.push(surface);
  }
  return surfaces;
}
