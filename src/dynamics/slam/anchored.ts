import { compose, type Transform } from '../../geometry/transform.ts';

/** A pose that hangs on a keyframe, and so follows every later correction of the map. */
export interface Anchored {
  readonly keyframe: number;
  readonly keyframeFromCamera: Transform;
}

export function resolve(keyframePoses: readonly Transform[], { keyframe, keyframeFromCamera }: Anchored): Transform {
  return compose(keyframePoses[keyframe], keyframeFromCamera);
}

export interface Waypoint extends Anchored {
  readonly time: bigint;
}

/** A longer trajectory would take so long to send that robots would wait for their replies. */
export const MAX_WAYPOINTS = 5000;
const UNTHINNED = MAX_WAYPOINTS / 4;

/** Bounds a trajectory: the newest waypoints all stay, and the older ones are thinned out to an even spacing in time. */
export function thinOut(waypoints: Waypoint[]): Waypoint[] {
  if (waypoints.length <= MAX_WAYPOINTS) return waypoints;
  const older = waypoints.slice(0, -UNTHINNED);
  const start = older[0].time;
  const slot = ({ time }: Waypoint): bigint =>
    ((time - start) * BigInt(MAX_WAYPOINTS / 2)) / (older[older.length - 1].time - start);
  return [
    ...older.filter((waypoint, n) => n === 0 || slot(waypoint) !== slot(older[n - 1])),
    ...waypoints.slice(-UNTHINNED),
  ];
}
