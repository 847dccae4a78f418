import type { RectifiedCamera } from '../../geometry/camera.ts';
import { conjugate, fromRotationVector, type Mat3, rotate, toMatrix } from '../../geometry/rotation.ts';
import { compose, type Transform } from '../../geometry/transform.ts';
import { add, scale, subtract, type Vec2, type Vec3 } from '../../geometry/vector.ts';
import type { Shape } from './vision.ts';

/**
 * The point `origin + ray / inverseDepth`. In this form a point near infinity is as well behaved as a close one
 * (Civera, Davison and Montiel 2008). `across` and `down` are the image axes of the camera that first saw it.
 */
export interface ScenePoint {
  readonly origin: Vec3;
  readonly across: Vec3;
  readonly down: Vec3;
  /** How the inverse depth of its surface changes along `across` and `down`. */
  readonly slant: Vec2;
  ray: Vec3;
  inverseDepth: number;
}

/** A point as a camera saw it. */
export interface Sighting {
  readonly pixel: Vec2;
  /** Absent if the right image was not consulted. */
  readonly disparity?: number;
}

/** A camera pose, prepared for projecting many points. */
export interface Viewpoint {
  readonly camera: RectifiedCamera;
  readonly cameraFromWorld: Mat3;
  readonly centre: Vec3;
}

export function viewpoint(camera: RectifiedCamera, worldFromCamera: Transform): Viewpoint {
  return {
    camera,
    cameraFromWorld: toMatrix(conjugate(worldFromCamera.rotation)),
    centre: worldFromCamera.translation,
  };
}

export function triangulate(
  camera: RectifiedCamera,
  pose: Transform,
  { pixel: [x, y], disparity }: Required<Sighting>,
  slant: Vec2 = [0, 0],
): ScenePoint {
  return {
    origin: pose.translation,
    across: rotate(pose.rotation, [1, 0, 0]),
    down: rotate(pose.rotation, [0, 1, 0]),
    slant,
    ray: rotate(pose.rotation, [(x - camera.cx) / camera.focal, (y - camera.cy) / camera.focal, 1]),
    inverseDepth: (disparity + camera.doffs) / (camera.focal * camera.baseline),
  };
}

/** The point in the camera frame, times its inverse depth. */
function inCamera({ cameraFromWorld: m, centre }: Viewpoint, { origin, ray, inverseDepth }: ScenePoint): Vec3 {
  const x = ray[0] + inverseDepth * (origin[0] - centre[0]);
  const y = ray[1] + inverseDepth * (origin[1] - centre[1]);
  const z = ray[2] + inverseDepth * (origin[2] - centre[2]);
  return [m[0] * x + m[1] * y + m[2] * z, m[3] * x + m[4] * y + m[5] * z, m[6] * x + m[7] * y + m[8] * z];
}

/** A point this much closer than at first sight counts as behind the camera. */
const NEAR_LIMIT = 0.05;

export function project(view: Viewpoint, point: ScenePoint): Required<Sighting> | undefined {
  const p = inCamera(view, point);
  if (!(p[2] > NEAR_LIMIT)) return undefined;
  const { focal, cx, cy, baseline, doffs } = view.camera;
  const zoom = focal / p[2];
  return { pixel: [cx + zoom * p[0], cy + zoom * p[1]], disparity: zoom * baseline * point.inverseDepth - doffs };
}

/** Pixels between a sighting and where its point should appear. */
export function reprojectionError(view: Viewpoint, point: ScenePoint, { pixel, disparity }: Sighting): number {
  const expected = project(view, point);
  if (!expected) return Number.POSITIVE_INFINITY;
  const inDepth = disparity === undefined ? 0 : disparity - expected.disparity;
  return Math.sqrt((pixel[0] - expected.pixel[0]) ** 2 + (pixel[1] - expected.pixel[1]) ** 2 + inDepth ** 2);
}

/** How the point's template should look from here. */
export function expectedShape(view: Viewpoint, point: ScenePoint): Shape {
  const p = inCamera(view, point);
  const m = view.cameraFromWorld;
  const along = (row: number, axis: Vec3): number =>
    m[3 * row] * axis[0] + m[3 * row + 1] * axis[1] + m[3 * row + 2] * axis[2];
  const slope = (row: number, axis: Vec3): number => (along(row, axis) - (p[row] / p[2]) * along(2, axis)) / p[2];
  const offset = subtract(point.origin, view.centre);
  const [across, down] = [
    add(point.across, scale(offset, point.slant[0])),
    add(point.down, scale(offset, point.slant[1])),
  ];
  return [slope(0, across), slope(0, down), slope(1, across), slope(1, down)];
}

/** One sighting's equations: a row each for x, y and, if it was measured, the disparity. Reused to spare the heap. */
export class Equations {
  /** Rows past this are zero. */
  rows = 0;
  /** Measured less expected. */
  readonly residual = new Float64Array(3);
  /** Six per row, in the order of `movePose`. */
  readonly byPose = new Float64Array(18);
  /** Three per row, in the order of `movePoint`. */
  readonly byPoint = new Float64Array(9);
  private readonly byPosition = new Float64Array(9);

  /** Fills `residual` and `byPose`. A point behind the camera leaves no rows. */
  linearise(view: Viewpoint, point: ScenePoint, { pixel, disparity }: Sighting): void {
    const { focal, cx, cy, baseline, doffs } = view.camera;
    const { residual, byPose, byPosition } = this;
    const p = inCamera(view, point);
    const zoom = focal / p[2];
    const parallax = zoom * baseline * point.inverseDepth;
    this.rows = p[2] > NEAR_LIMIT ? (disparity === undefined ? 2 : 3) : 0;
    residual[0] = pixel[0] - cx - zoom * p[0];
    residual[1] = pixel[1] - cy - zoom * p[1];
    residual[2] = disparity === undefined ? 0 : disparity + doffs - parallax;
    byPosition[0] = byPosition[4] = zoom;
    byPosition[2] = (-zoom * p[0]) / p[2];
    byPosition[5] = (-zoom * p[1]) / p[2];
    byPosition[8] = -parallax / p[2];
    for (let at = 6 * this.rows; at < byPose.length; at++) byPose[at] = 0;
    for (let row = 0; row < this.rows; row++) {
      for (let axis = 0; axis < 3; axis++) {
        const next = (axis + 1) % 3;
        const last = (axis + 2) % 3;
        byPose[6 * row + axis] = -point.inverseDepth * byPosition[3 * row + axis];
        byPose[6 * row + 3 + axis] = byPosition[3 * row + next] * p[last] - byPosition[3 * row + last] * p[next];
      }
    }
  }

  /** Fills `byPoint`, after `linearise` with the same arguments. */
  linearisePoint(view: Viewpoint, point: ScenePoint): void {
    const { byPoint, byPosition: d } = this;
    const m = view.cameraFromWorld;
    const offset = subtract(point.origin, view.centre);
    for (let at = 0; at < byPoint.length; at++) byPoint[at] = 0;
    for (let row = 0; row < this.rows; row++) {
      for (let axis = 0; axis < 3; axis++) {
        const inWorld = d[3 * row] * m[axis] + d[3 * row + 1] * m[3 + axis] + d[3 * row + 2] * m[6 + axis];
        byPoint[3 * row] += inWorld * point.across[axis];
        byPoint[3 * row + 1] += inWorld * point.down[axis];
        byPoint[3 * row + 2] += inWorld * offset[axis];
      }
    }
    if (this.rows === 3) byPoint[8] += d[0] * view.camera.baseline;
  }

  /** Adds to the lower triangle of the normal equations of a pose whose unknowns begin at `at`. */
  addToPose(weight: number, normal: Float64Array, gradient: Float64Array, at: number): void {
    const { byPose: d, residual } = this;
    for (let i = 0; i < 6; i++) {
      const row = (at + i) * gradient.length + at;
      gradient[at + i] += weight * (d[i] * residual[0] + d[6 + i] * residual[1] + d[12 + i] * residual[2]);
      for (let j = 0; j <= i; j++)
        normal[row + j] += weight * (d[i] * d[j] + d[6 + i] * d[6 + j] + d[12 + i] * d[12 + j]);
    }
  }

  /** The Cauchy weight: a residual of `tolerance` pixels counts half. */
  weight(tolerance: number): number {
    const { residual } = this;
    return 1 / (1 + (residual[0] ** 2 + residual[1] ** 2 + residual[2] ** 2) / tolerance ** 2);
  }
}

/** Applies six numbers from `at`: a shift, then a turn, both in the pose's own frame. */
export function movePose(pose: Transform, step: ArrayLike<number>, at = 0): Transform {
  return compose(pose, {
    translation: [step[at], step[at + 1], step[at + 2]],
    rotation: fromRotationVector([step[at + 3], step[at + 4], step[at + 5]]),
  });
}

export function movePoint(point: ScenePoint, step: ArrayLike<number>): void {
  point.ray = add(point.ray, add(scale(point.across, step[0]), scale(point.down, step[1])));
  point.inverseDepth += step[2];
}
