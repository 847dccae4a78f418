import type { CameraModel } from '../../geometry/camera.ts';
import { projectRaw, unprojectRaw } from '../../geometry/lens.ts';

export interface ImageSize {
  readonly width: number;
  readonly height: number;
}

/** `radtan` is OpenCV's usual five terms, `rational` its eight, and `fisheye` its equidistant model. */
const LENS_MODELS = {
  radtan: { model: 'radtan', terms: 5 },
  fisheye: { model: 'fisheye', terms: 4 },
  rational: { model: 'radtan', terms: 8 },
} as const;

export type LensModel = keyof typeof LENS_MODELS;
export const LENS_CHOICES = ['auto', 'radtan', 'rational', 'fisheye'] as const;
export type LensChoice = (typeof LENS_CHOICES)[number];

export const packCamera = ({ fx, fy, cx, cy, distortion }: CameraModel): number[] => [fx, fy, cx, cy, ...distortion];

export function unpackCamera(size: ImageSize, lens: LensModel, values: readonly number[], at = 0): CameraModel {
  const { model, terms } = LENS_MODELS[lens];
  const [fx, fy, cx, cy, ...distortion] = values.slice(at, at + 4 + terms);
  return { width: size.width, height: size.height, fx, fy, cx, cy, model, distortion };
}

/** The same focal length and centre under another model, as the start of its fit. */
export function convertCamera(camera: CameraModel, lens: LensModel): CameraModel {
  const { model, terms } = LENS_MODELS[lens];
  const kept = model === camera.model ? camera.distortion : [];
  return { ...camera, model, distortion: Array.from({ length: terms }, (_, index) => kept[index] ?? 0) };
}

const RAY_STEPS = 200;

/** Whether the model maps rays to pixels one to one out to the middle of each image edge. A polynomial may fold back. */
export function isRegular(camera: CameraModel): boolean {
  const { width, height, cx, cy } = camera;
  const edges = [
    [0, cy],
    [width - 1, cy],
    [cx, 0],
    [cx, height - 1],
  ];
  return edges.every(([x, y]) => {
    const ray = unprojectRaw(camera, [x, y]);
    // A fisheye's image circle may end inside the sensor.
    if (!ray) return camera.model === 'fisheye';
    const radii = Array.from({ length: RAY_STEPS + 1 }, (_, step) => {
      const [u, v] = projectRaw(camera, [(ray[0] * step) / RAY_STEPS, (ray[1] * step) / RAY_STEPS, 1]);
      return Math.hypot(u - cx, v - cy);
    });
    return radii.every((radius, step) => step === 0 || radius > radii[step - 1]);
  });
}
