import { InputError } from '../../../errors.ts';
import type { CameraModel } from '../../../geometry/camera.ts';
import { unprojectRaw } from '../../../geometry/lens.ts';
import { type FloatImage, sample } from '../../../imaging/image.ts';

/** The ray (x, y, 1) through each pixel. */
export interface Rays {
  x(column: number, row: number): number;
  y(column: number, row: number): number;
}

/** Pixels between rays that are solved exactly. Interpolating the others errs by under 0.01 px for k1 = -0.2. */
const SPACING = 6;

function distortedRays(camera: CameraModel): Rays {
  const [width, height] = [camera.width, camera.height].map((side) => Math.ceil(side / SPACING) + 3);
  const [xs, ys] = [0, 1].map((): FloatImage => ({ width, height, data: new Float32Array(width * height) }));
  for (let i = 0; i < width * height; i++) {
    const ray = unprojectRaw(camera, [((i % width) - 1) * SPACING, (Math.floor(i / width) - 1) * SPACING]);
    if (!ray)
      throw new InputError(`the distortion ${camera.distortion.join(', ')} folds the image over near its border`);
    [xs.data[i], ys.data[i]] = ray;
  }
  return {
    x: (column, row) => sample(xs, column / SPACING + 1, row / SPACING + 1),
    y: (column, row) => sample(ys, column / SPACING + 1, row / SPACING + 1),
  };
}

function pinholeRays({ fx, fy, cx, cy }: CameraModel): Rays {
  const [perColumn, perRow] = [1 / fx, 1 / fy];
  return { x: (column) => (column - cx) * perColumn, y: (_, row) => (row - cy) * perRow };
}

const known = new WeakMap<CameraModel, Rays>();

export function raysOf(camera: CameraModel): Rays {
  const straight = camera.model === 'radtan' && camera.distortion.every((term) => term === 0);
  const rays = known.get(camera) ?? (straight ? pinholeRays(camera) : distortedRays(camera));
  known.set(camera, rays);
  return rays;
}
