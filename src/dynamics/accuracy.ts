import { alignPoints } from '../geometry/alignment.ts';
import { slerp } from '../geometry/rotation.ts';
import { rootMeanSquare } from '../geometry/statistics.ts';
import { apply, compose, invert, type Transform } from '../geometry/transform.ts';
import { add, distance, scale, subtract, type Vec3 } from '../geometry/vector.ts';
import type { StampedPose } from './offline.ts';
import { secondsBetween } from './time.ts';

export interface Accuracy {
  /** Metres, after the rigid alignment that makes it smallest. */
  readonly rms: number;
  /** Metres between the last poses, when the first ones are made to coincide. */
  readonly endError: number;
  /** Metres along the true path. */
  readonly length: number;
  /** The true positions, aligned to the estimate. */
  readonly truePath: Vec3[];
}

/** Seconds. Truth is not interpolated across a longer gap. */
const MAX_TRUTH_GAP = 0.25;

export const pathLength = (path: readonly Vec3[]): number =>
  path.slice(1).reduce((sum, point, n) => sum + distance(point, path[n]), 0);

function between(before: StampedPose, after: StampedPose, time: bigint): Transform {
  const share = secondsBetween(before.time, time) / secondsBetween(before.time, after.time);
  const [from, to] = [before.pose, after.pose];
  return {
    translation: add(from.translation, scale(subtract(to.translation, from.translation), share)),
    rotation: slerp(from.rotation, to.rotation, share),
  };
}

/** Each estimated pose that the truth covers, with the true pose of its time. */
function pairUp(estimate: readonly StampedPose[], truth: readonly StampedPose[]): [Transform, Transform][] {
  let next = 0;
  return estimate.flatMap(({ time, pose }): [Transform, Transform][] => {
    while (next < truth.length && truth[next].time < time) next++;
    const [before, after]: (StampedPose | undefined)[] = [truth[next - 1], truth[next]];
    if (after?.time === time) return [[pose, after.pose]];
    return before && after && secondsBetween(before.time, after.time) <= MAX_TRUTH_GAP
      ? [[pose, between(before, after, time)]]
      : [];
  });
}

/** Undefined if the two have fewer than three times in common. Both must be in order of time. */
export function measureAccuracy(estimate: readonly StampedPose[], truth: readonly StampedPose[]): Accuracy | undefined {
  const pairs = pairUp(estimate, truth);
  if (pairs.length < 3) return undefined;
  const [path, actual] = [0, 1].map((side) => pairs.map((pair) => pair[side].translation));
  const alignment = alignPoints(actual, path);
  const truePath = actual.map((point) => apply(alignment, point));
  const [end, trueEnd] = [0, 1].map(
    (side) => compose(invert(pairs[0][side]), pairs[pairs.length - 1][side]).translation,
  );
  return {
    rms: rootMeanSquare(path.map((point, n) => distance(point, truePath[n]))),
    endError: distance(end, trueEnd),
    length: pathLength(actual),
    truePath,
  };
}
