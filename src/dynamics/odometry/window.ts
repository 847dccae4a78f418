// Bundle adjustment of the newest keyframes. Points are eliminated by the Schur complement (Triggs et al. 2000, 6.1).
import type { RectifiedCamera } from '../../geometry/camera.ts';
import { solveSymmetric } from '../../geometry/linear.ts';
import type { Transform } from '../../geometry/transform.ts';
import { invertSymmetric3, zeros } from '../matrix.ts';
import {
  Equations,
  movePoint,
  movePose,
  type ScenePoint,
  type Sighting,
  type Viewpoint,
  viewpoint,
} from './projection.ts';

export interface Keyframe {
  pose: Transform;
}

export interface Observation extends Sighting {
  readonly keyframe: Keyframe;
}

export interface ObservedPoint extends ScenePoint {
  readonly observations: Observation[];
}

const ITERATIONS = 2;
/** Pixels of error at which an observation counts half. */
const TOLERANCE = 0.5;
/** Holds a keyframe that shares too few points with the others: pixels² per metre² and per radian². */
const DAMPING = 1;

/** How firmly `doffs` keeps its last and its calibrated value, each counted in disparity measurements. */
const DOFFS_WEIGHT = { last: 10, calibrated: 0.1 };

/** What is needed to move a point once the poses' step is known. */
interface Elimination {
  readonly point: ObservedPoint;
  /** Of the point's own 3x3 block. */
  readonly inverse: number[];
  readonly gradient: number[];
  /** Three entries for each pose unknown. */
  readonly coupling: number[];
}

const equations = new Equations();

function addPoint(weight: number, block: number[], gradient: number[]): void {
  const { byPoint: d, residual } = equations;
  for (let i = 0; i < 3; i++) {
    gradient[i] += weight * (d[i] * residual[0] + d[3 + i] * residual[1] + d[6 + i] * residual[2]);
    for (let j = 0; j < 3; j++) block[3 * i + j] += weight * (d[i] * d[j] + d[3 + i] * d[3 + j] + d[6 + i] * d[6 + j]);
  }
}

/** The normal equations of the poses in the window and, last, the camera's `doffs`, with the points eliminated one by one. */
class ReducedSystem {
  readonly normal: Float64Array;
  readonly gradient: Float64Array;
  private readonly size: number;
  private readonly views = new Map<Keyframe, Viewpoint>();

  constructor(
    private readonly camera: RectifiedCamera,
    private readonly window: Keyframe[],
  ) {
    this.size = 6 * window.length + 1;
    this.normal = new Float64Array(this.size ** 2);
    this.gradient = new Float64Array(this.size);
    for (let i = 0; i < this.size; i++) this.normal[i * this.size + i] = DAMPING;
  }

  add(point: ObservedPoint): Elimination | undefined {
    const [block, gradient, coupling] = [zeros(9), zeros(3), zeros(3 * this.size)];
    for (const observation of point.observations) {
      const view = this.viewOf(observation.keyframe);
      equations.linearise(view, point, observation);
      if (equations.rows === 0) continue;
      equations.linearisePoint(view, point);
      const weight = equations.weight(TOLERANCE);
      const slot = this.window.indexOf(observation.keyframe);
      addPoint(weight, block, gradient);
      if (slot >= 0) this.addPose(6 * slot, weight, coupling);
      if (equations.rows === 3) this.addDoffsRow(6 * slot, weight, coupling);
    }
    const inverse = invertSymmetric3(block);
    return inverse && this.eliminate({ point, inverse, gradient, coupling });
  }

  pullDoffs(pixels: number, weight: number): void {
    this.gradient[this.size - 1] += weight * pixels;
    this.normal[this.size ** 2 - 1] += weight;
  }

  private viewOf(keyframe: Keyframe): Viewpoint {
    const view = this.views.get(keyframe) ?? viewpoint(this.camera, keyframe.pose);
    this.views.set(keyframe, view);
    return view;
  }

  private addPose(at: number, weight: number, coupling: number[]): void {
    const { byPose: d, byPoint } = equations;
    equations.addToPose(weight, this.normal, this.gradient, at);
    for (let i = 0; i < 6; i++) {
      for (let j = 0; j < 3; j++)
        coupling[3 * (at + i) + j] +=
          weight * (d[i] * byPoint[j] + d[6 + i] * byPoint[3 + j] + d[12 + i] * byPoint[6 + j]);
    }
  }

  /** `at` is negative for a fixed keyframe. A larger `doffs` lowers the expected disparity by as much. */
  private addDoffsRow(at: number, weight: number, coupling: number[]): void {
    const { byPose, byPoint, residual } = equations;
    const last = this.size - 1;
    this.pullDoffs(-residual[2], weight);
    for (let j = 0; j < 3; j++) coupling[3 * last + j] -= weight * byPoint[6 + j];
    for (let j = 0; j < 6 && at >= 0; j++) this.normal[last * this.size + at + j] -= weight * byPose[12 + j];
  }

  private eliminate(elimination: Elimination): Elimination {
    const { inverse, gradient, coupling: c } = elimination;
    const { size, normal } = this;
    for (let i = 0; i < size; i++) {
      const x = c[3 * i] * inverse[0] + c[3 * i + 1] * inverse[3] + c[3 * i + 2] * inverse[6];
      const y = c[3 * i] * inverse[1] + c[3 * i + 1] * inverse[4] + c[3 * i + 2] * inverse[7];
      const z = c[3 * i] * inverse[2] + c[3 * i + 1] * inverse[5] + c[3 * i + 2] * inverse[8];
      if (x === 0 && y === 0 && z === 0) continue;
      this.gradient[i] -= x * gradient[0] + y * gradient[1] + z * gradient[2];
      for (let j = 0; j <= i; j++) normal[i * size + j] -= x * c[3 * j] + y * c[3 * j + 1] + z * c[3 * j + 2];
    }
    return elimination;
  }
}

function substituteBack({ point, inverse, gradient, coupling }: Elimination, step: Float64Array): void {
  for (let i = 0; i < step.length; i++) for (let j = 0; j < 3; j++) gradient[j] -= coupling[3 * i + j] * step[i];
  movePoint(
    point,
    [0, 3, 6].map(
      (row) => inverse[row] * gradient[0] + inverse[row + 1] * gradient[1] + inverse[row + 2] * gradient[2],
    ),
  );
}

/**
 * Moves the window's keyframes and the points to agree with all observations. Keyframes outside it stay fixed.
 *
 * Returns the camera with a refined `doffs`. A rig that has bent by a tenth of a degree shifts every disparity by a
 * pixel, which scales far points wrongly; motion shows this, as near and far points then disagree about its length.
 */
export function adjustWindow(
  start: RectifiedCamera,
  calibratedDoffs: number,
  window: Keyframe[],
  points: ObservedPoint[],
): RectifiedCamera {
  const shared = points.filter((point) => point.observations.length > 1);
  let camera = start;
  for (let iteration = 0; iteration < ITERATIONS; iteration++) {
    const system = new ReducedSystem(camera, window);
    system.pullDoffs(start.doffs - camera.doffs, DOFFS_WEIGHT.last);
    system.pullDoffs(calibratedDoffs - camera.doffs, DOFFS_WEIGHT.calibrated);
    const eliminations = shared.flatMap((point) => system.add(point) ?? []);
    const step = solveSymmetric(system.normal, system.gradient);
    if (!step?.every(Number.isFinite)) break;
    for (const [slot, keyframe] of window.entries()) keyframe.pose = movePose(keyframe.pose, step, 6 * slot);
    for (const elimination of eliminations) substituteBack(elimination, step);
    camera = { ...camera, doffs: camera.doffs + step[step.length - 1] };
  }
  return camera;
}
