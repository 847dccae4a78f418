import { backProject, projectLeft } from '../geometry/camera.ts';
import { solveSymmetric } from '../geometry/linear.ts';
import { mean, median } from '../geometry/statistics.ts';
import type { Vec3 } from '../geometry/vector.ts';
import type { StereoView } from './cloud.ts';
import { fitPlane, type Plane } from './plane.ts';

const MIN_SAMPLES = 60;
const MAX_ITERATIONS = 10;
/** Pixels of disparity. A larger correction means that the images show something other than this plane. */
const MAX_CORRECTION = 1.5;
const CONVERGED = 0.003;
/** The result is used only where the texture fixes the disparity this well, in pixels. */
const MAX_DEVIATION = 0.04;

interface Sample {
  x: number;
  y: number;
  disparity: number;
  grey: number;
  slope: number;
  /** The derivatives of the disparity by its three corrections, then of the grey value by gain and offset. */
  basis: number[];
}

function collectSamples({ left, camera }: StereoView, plane: Plane, points: readonly Vec3[]): Sample[] {
  const pixels = points
    .map((point) => projectLeft(camera, point).map(Math.round))
    .filter(([x, y]) => x >= 1 && y >= 0 && x < left.width - 1 && y < left.height);
  const [middleX, middleY] = [mean(pixels.map(([x]) => x)), mean(pixels.map(([, y]) => y))];
  const reach = pixels.reduce((most, [x, y]) => Math.max(most, Math.abs(x - middleX), Math.abs(y - middleY)), 1);
  const [a, b, c] = plane.normal;
  return pixels.map(([x, y]) => {
    const at = y * left.width + x;
    const facing = a * (x - camera.cx) + b * (y - camera.cy) + c * camera.focal;
    return {
      x,
      y,
      disparity: (camera.baseline * facing) / plane.distance - camera.doffs,
      grey: left.data[at],
      slope: (left.data[at + 1] - left.data[at - 1]) / 2,
      basis: [1, (x - middleX) / reach, (y - middleY) / reach],
    };
  });
}

function correctionAt({ basis }: Sample, state: Float64Array): number {
  return state[0] + state[1] * basis[1] + state[2] * basis[2];
}

/** The right image's grey value minus the one that the left predicts; NaN outside the image. */
function residualOf({ right }: StereoView, sample: Sample, state: Float64Array): number {
  const x = sample.x - sample.disparity - correctionAt(sample, state);
  if (!(x >= 1 && x < right.width - 2)) return Number.NaN;
  const { data } = right;
  const at = sample.y * right.width + (x | 0);
  const t = x - (x | 0);
  // Catmull-Rom: linear interpolation would blur fine texture by an amount that depends on the disparity.
  const cubic = 3 * (data[at] - data[at + 1]) + data[at + 2] - data[at - 1];
  const square = 2 * data[at - 1] - 5 * data[at] + 4 * data[at + 1] - data[at + 2];
  const grey = data[at] + 0.5 * t * (data[at + 1] - data[at - 1] + t * (square + t * cubic));
  return grey - (1 + state[3]) * sample.grey - state[4];
}

/** One Gauss-Newton step with Cauchy weights, and the deviation of the mean disparity. */
function improve(view: StereoView, samples: Sample[], state: Float64Array): { step?: Float64Array; deviation: number } {
  const residuals = samples.map((sample) => residualOf(view, sample, state));
  const spread = 1.5 * median(residuals.filter(Number.isFinite).map(Math.abs)) + 0.5;
  const [normal, right, row] = [new Float64Array(25), new Float64Array(5), new Float64Array(5)];
  samples.forEach(({ slope, basis, grey }, index) => {
    const residual = residuals[index];
    if (Number.isNaN(residual)) return;
    const weight = 1 / (1 + (residual / (2.5 * spread)) ** 2);
    for (let i = 0; i < 3; i++) row[i] = slope * basis[i];
    row[3] = grey;
    row[4] = 1;
    for (let i = 0; i < 5; i++) {
      right[i] += weight * row[i] * residual;
      for (let j = 0; j <= i; j++) normal[5 * i + j] += weight * row[i] * row[j];
    }
  });
  return { step: solveSymmetric(normal, right), deviation: spread / Math.sqrt(normal[0]) };
}

/**
 * Sharpens a plane by aligning both full-size images over the given points of it. A depth image is matched pixel by
 * pixel and often at half size; here all pixels vote on three numbers. The plane is returned as it was when the images
 * have too little texture, or disagree with it.
 */
export function refinePlane(view: StereoView | undefined, plane: Plane, points: readonly Vec3[]): Plane {
  const samples = view ? collectSamples(view, plane, points) : [];
  if (!view || samples.length < MIN_SAMPLES) return plane;
  const state = new Float64Array(5);
  let deviation = Number.POSITIVE_INFINITY;
  for (let iteration = 0; iteration < MAX_ITERATIONS; iteration++) {
    const result = improve(view, samples, state);
    if (!result.step) return plane;
    for (const [index, change] of result.step.entries()) state[index] += change;
    deviation = result.deviation;
    if (Math.hypot(...result.step.subarray(0, 3)) < CONVERGED) break;
  }
  const unrelated = state[3] < -0.5;
  if (unrelated || deviation > MAX_DEVIATION || Math.hypot(...state.subarray(0, 3)) > MAX_CORRECTION) return plane;
  const { camera } = view;
  const corrected = samples.map((sample) => {
    const disparity = sample.disparity + correctionAt(sample, state) + camera.doffs;
    return backProject(camera, sample.x, sample.y, (camera.focal * camera.baseline) / disparity);
  });
  return fitPlane(corrected) ?? plane;
}
