// Camera axes: x right, y down, z forward, in metres. Pixel centres lie at whole coordinates.
import type { Camera, Pose, Xyz } from '../api/types.ts';

export type Point = readonly [x: number, y: number, z: number];
export type Pixel = readonly [x: number, y: number];

export const pointOf = ({ x, y, z }: Xyz): Point => [x, y, z];

/** A point of the pose's own frame, in the frame that the pose is given in. */
export function place({ position, orientation: q }: Pose, [x, y, z]: Point): Point {
  // v + w·t + q × t, with t = 2 q × v
  const [tx, ty, tz] = [2 * (q.y * z - q.z * y), 2 * (q.z * x - q.x * z), 2 * (q.x * y - q.y * x)];
  return [
    position.x + x + q.w * tx + q.y * tz - q.z * ty,
    position.y + y + q.w * ty + q.z * tx - q.x * tz,
    position.z + z + q.w * tz + q.x * ty - q.y * tx,
  ];
}

/** Undefined for a point behind the camera. */
export function project({ focal, cx, cy }: Camera, [x, y, z]: Point): Pixel | undefined {
  return z > 0 ? [cx + (focal * x) / z, cy + (focal * y) / z] : undefined;
}

export function backProject({ focal, cx, cy }: Camera, [x, y]: Pixel, depth: number): Point {
  return [((x - cx) * depth) / focal, ((y - cy) * depth) / focal, depth];
}

/** In pixels of the source, under the API's names. */
export interface Rectangle {
  offset_x: number;
  offset_y: number;
  width: number;
  height: number;
}

export function rectangleBetween(a: Pixel, b: Pixel): Rectangle {
  const [offset_x, offset_y] = [Math.min(a[0], b[0]), Math.min(a[1], b[1])];
  return { offset_x, offset_y, width: Math.abs(a[0] - b[0]) + 1, height: Math.abs(a[1] - b[1]) + 1 };
}
