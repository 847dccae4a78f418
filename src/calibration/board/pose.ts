import { alignVectors } from '../../geometry/alignment.ts';
import type { CameraModel } from '../../geometry/camera.ts';
import { fitHomography } from '../../geometry/homography.ts';
import { projectRaw, unprojectRaw } from '../../geometry/lens.ts';
import { toVec3 } from '../../geometry/linear.ts';
import { fromRotationVector, toMatrix, toRotationVector } from '../../geometry/rotation.ts';
import { apply, type Transform } from '../../geometry/transform.ts';
import { centroid, norm, scale, subtract, type Vec2, type Vec3 } from '../../geometry/vector.ts';
import { type Board, boardPoint, type Corner } from './board.ts';

/** Six numbers for an optimiser: the rotation vector, then the translation. */
export const packPose = (pose: Transform): number[] => [...toRotationVector(pose.rotation), ...pose.translation];

export function unpackPose(values: ArrayLike<number>, at = 0): Transform {
  return { rotation: fromRotationVector(toVec3(values, at)), translation: toVec3(values, at + 3) };
}

/** The board in the camera, in closed form from its homography (Zhang 2000, section 3.1). */
export function estimateBoardPose(
  camera: CameraModel,
  board: Board,
  corners: readonly Corner[],
): Transform | undefined {
  const rays = corners.map(({ pixel }) => unprojectRaw(camera, pixel)).filter((ray) => ray !== undefined);
  if (rays.length < corners.length) return undefined;
  // Measured from the visible corners' middle, which is surely in front of the camera.
  const middle = centroid(corners.map(({ id }) => boardPoint(board, id)));
  const flat = ([x, y]: Vec3): Vec2 => [x, y];
  const h = fitHomography(
    corners.map(({ id }) => flat(subtract(boardPoint(board, id), middle))),
    rays.map(flat),
  );
  if (!h) return undefined;
  const [x, y, origin] = [0, 1, 2].map((column): Vec3 => [h[column], h[3 + column], h[6 + column]]);
  const rotation = alignVectors([toVec3([1, 0, 0]), toVec3([0, 1, 0])], [x, y]);
  const cameraFromMiddle = { rotation, translation: scale(origin, 2 / (norm(x) + norm(y))) };
  return { rotation, translation: apply(cameraFromMiddle, scale(middle, -1)) };
}

/** Predicted minus measured pixels: x and y of each corner in turn. */
export function reproject(camera: CameraModel, board: Board, corners: readonly Corner[], pose: Transform): number[] {
  const [r, t] = [toMatrix(pose.rotation), pose.translation];
  const errors: number[] = [];
  for (const { id, pixel } of corners) {
    const point = boardPoint(board, id);
    const predicted = projectRaw(camera, [
      r[0] * point[0] + r[1] * point[1] + t[0],
      r[3] * point[0] + r[4] * point[1] + t[1],
      r[6] * point[0] + r[7] * point[1] + t[2],
    ]);
    errors.push(predicted[0] - pixel[0], predicted[1] - pixel[1]);
  }
  return errors;
}

/** The RMS distance per corner, as OpenCV reports it. */
export function rmsPixels(errors: readonly number[]): number {
  return Math.sqrt((2 * errors.reduce((sum, error) => sum + error * error, 0)) / errors.length);
}
