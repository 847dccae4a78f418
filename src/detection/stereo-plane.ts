import { backProject, depthFromDisparity, projectLeft } from '../geometry/camera.ts';
import { solveSymmetric } from '../geometry/linear.ts';
import { toRadians } from '../geometry/rotation.ts';
import { mean } from '../geometry/statistics.ts';
import type { Vec3 } from '../geometry/vector.ts';
import type { GreyImage } from '../imaging/image.ts';
import type { StereoView } from './cloud.ts';
import { fitPlane, type Plane } from './plane.ts';

const MIN_SAMPLES = 40;
const MAX_ITERATIONS = 10;
/** Pixels of disparity. A larger correction means that the images show something other than this plane. */
const MAX_CORRECTION = 1.5;
const CONVERGED = 0.005;
/** Grey levels: the rounding that even a perfect image has. */
const MIN_SPREAD = 0.5;
/** Where the left image is mostly noise, or shows another surface, little of it is found again in the right one. */
const MIN_GAIN = 0.7;
/** The texture must fix the tilt this well. Radians. */
const MAX_TILT_DEVIATION = toRadians(3.5);

/** The left image at some pixels, and the disparity that the plane gives them. */
interface Samples {
  readonly x: number[];
  readonly y: number[];
  /** The same, from their middle and scaled to about 1, which keeps the three corrections comparable. */
  readonly u: number[];
  readonly v: number[];
  /** Pixels per unit of u and v. */
  readonly reach: number;
  readonly disparity: number[];
}

/** The disparity's offset and its slopes along u and v; then the right image's gain less 1, and its offset. */
type State = Float64Array;

function collectSamples({ left, camera }: StereoView, plane: Plane, points: readonly Vec3[]): Samples {
  const [x, y]: number[][] = [[], []];
  for (const point of points) {
    const pixel = projectLeft(camera, point);
    if (!(pixel[0] >= 1 && pixel[1] >= 0 && pixel[0] <= left.width - 2 && pixel[1] <= left.height - 1)) continue;
    x.push(Math.round(pixel[0]));
    y.push(Math.round(pixel[1]));
  }
  const [middleX, middleY] = [mean(x), mean(y)];
  const reach = x.reduce((most, _, at) => Math.max(most, Math.abs(x[at] - middleX), Math.abs(y[at] - middleY)), 1);
  const [a, b, c] = plane.normal;
  const facing = (at: number): number => a * (x[at] - camera.cx) + b * (y[at] - camera.cy) + c * camera.focal;
  return {
    x,
    y,
    u: x.map((each) => (each - middleX) / reach),
    v: y.map((each) => (each - middleY) / reach),
    reach,
    disparity: x.map((_, at) => (camera.baseline * facing(at)) / plane.distance - camera.doffs),
  };
}

function disparityAt({ u, v, disparity }: Samples, at: number, state: State): number {
  return disparity[at] + state[0] + state[1] * u[at] + state[2] * v[at];
}

/** Catmull-Rom along a row: linear interpolation would blur fine texture by an amount that depends on the disparity. */
function greyAt({ width, data }: GreyImage, x: number, y: number): number {
  if (!(x >= 1 && x < width - 2)) return Number.NaN;
  const at = y * width + (x | 0);
  const t = x - (x | 0);
  const cubic = 3 * (data[at] - data[at + 1]) + data[at + 2] - data[at - 1];
  const square = 2 * data[at - 1] - 5 * data[at] + 4 * data[at + 1] - data[at + 2];
  return data[at] + 0.5 * t * (data[at + 1] - data[at - 1] + t * (square + t * cubic));
}

interface Progress {
  readonly step?: State;
  /** The typical residual in grey levels, and the deviation of the less certain slope, in pixels of disparity per pixel. */
  readonly spread: number;
  readonly deviation: number;
}

/** One Gauss-Newton step, with Cauchy weights for residuals of about `spread`. */
function improve({ left, right }: StereoView, samples: Samples, state: State, spread: number): Progress {
  const { x, y, u, v } = samples;
  const [normal, gradient, row] = [new Float64Array(25), new Float64Array(5), new Float64Array(5).fill(1)];
  let [weights, squares] = [0, 0];
  for (let at = 0; at < x.length; at++) {
    const pixel = y[at] * left.width + x[at];
    const residual =
      greyAt(right, x[at] - disparityAt(samples, at, state), y[at]) - (1 + state[3]) * left.data[pixel] - state[4];
    if (Number.isNaN(residual)) continue;
    const weight = 1 / (1 + (residual / (2.5 * spread)) ** 2);
    row[0] = (left.data[pixel + 1] - left.data[pixel - 1]) / 2;
    row[1] = row[0] * u[at];
    row[2] = row[0] * v[at];
    row[3] = left.data[pixel];
    for (let i = 0; i < 5; i++) {
      gradient[i] += weight * row[i] * residual;
      for (let j = 0; j <= i; j++) normal[5 * i + j] += weight * row[i] * row[j];
    }
    weights += weight;
    squares += weight * residual * residual;
  }
  // With the other unknowns left free: smooth shading looks like a shift, but also like a change of brightness.
  const variance = (index: number): number =>
    solveSymmetric(
      normal,
      row.map((_, at) => Number(at === index)),
    )?.[index] ?? Number.POSITIVE_INFINITY;
  const measured = Math.sqrt(squares / weights) + MIN_SPREAD;
  return {
    step: solveSymmetric(normal, gradient),
    spread: measured,
    deviation: (measured * Math.sqrt(Math.max(variance(1), variance(2)))) / samples.reach,
  };
}

/**
 * Sharpens a plane by aligning both full-size images over the given points of it. A depth image is matched pixel by
 * pixel and often at half size; here all pixels vote on three numbers. Undefined if the images do not bear
 * the plane out, or do not fix its tilt: on a blank or tiny surface, a matcher's depth is a guess.
 */
export function refinePlane(view: StereoView | undefined, plane: Plane, points: readonly Vec3[]): Plane | undefined {
  if (!view) return plane;
  const samples = collectSamples(view, plane, points);
  if (samples.x.length < MIN_SAMPLES) return undefined;
  const state: State = new Float64Array(5);
  let progress: Progress = { spread: 255, deviation: Number.POSITIVE_INFINITY };
  for (let iteration = 0; iteration < MAX_ITERATIONS; iteration++) {
    progress = improve(view, samples, state, progress.spread);
    if (!progress.step) return undefined;
    for (const [index, change] of progress.step.entries()) state[index] += change;
    if (iteration > 1 && Math.hypot(...progress.step.subarray(0, 3)) < CONVERGED) break;
  }
  if (1 + state[3] < MIN_GAIN || Math.hypot(...state.subarray(0, 3)) > MAX_CORRECTION) return undefined;
  if ((progress.deviation * plane.distance) / view.camera.baseline > MAX_TILT_DEVIATION) return undefined;
  const { camera } = view;
  const corrected = samples.x.map((x, at) =>
    backProject(camera, x, samples.y[at], depthFromDisparity(camera, disparityAt(samples, at, state))),
  );
  return fitPlane(corrected);
}
