// Whether the robot moved enough for the poses to fix a calibration at all.
import { symmetricEigen } from '../../geometry/linear.ts';
import { fromRotationVector, multiply, type Quat, rotationAngle, toRadians } from '../../geometry/rotation.ts';
import { rootMeanSquare } from '../../geometry/statistics.ts';
import { centroid, distance, scale } from '../../geometry/vector.ts';
import type { Refusal } from './refusal.ts';
import {
  axisAtCamera,
  type Mounting,
  meanMatrix,
  type Sample,
  scatterOf,
  solveClosedForm,
  solveWithRotation,
  swingMatrix,
} from './solve.ts';

/** Three poses fix a solution, but leave almost nothing to check it with. */
export const MIN_POSES = 4;
export const ADVISED_POSES = 8;
/** Under this RMS swing, an error of 1 mm in the poses becomes a centimetre in the result. */
const MIN_SWING = toRadians(2);
/** Poses nearer than both of these are the same pose. */
const SAME = { distance: 0.01, angle: toRadians(2) };
/** Metres RMS: less travel than this, with no rotation either, is a robot that hardly moved. */
const MIN_TRAVEL = 0.02;
const AXIS_NAMES = ['x', 'y', 'z'];

export interface Swing {
  /** The RMS angle by which the flange's stillest direction moves. It is what fixes the translation along it. */
  readonly least: number;
  /** The same for the stillest direction across that one. */
  readonly across: number;
  /** For the flange's x, y and z axes. */
  readonly ofAxes: readonly number[];
}

export function swingOf(rotations: readonly Quat[]): Swing {
  const matrix = swingMatrix(meanMatrix(rotations));
  const root = (variance: number): number => Math.sqrt(Math.max(variance, 0));
  const [least, across] = symmetricEigen(matrix).values.map(root);
  return { least, across, ofAxes: [matrix[0], matrix[4], matrix[8]].map(root) };
}

export const flangeSwing = (samples: readonly Sample[]): Swing =>
  swingOf(samples.map(({ baseFromFlange }) => baseFromFlange.rotation));

function hasDistinctPoses(samples: readonly Sample[]): boolean {
  const distinct: Sample[] = [];
  for (const sample of samples) {
    const { translation, rotation } = sample.baseFromFlange;
    const repeats = ({ baseFromFlange: other }: Sample): boolean =>
      distance(translation, other.translation) < SAME.distance && rotationAngle(rotation, other.rotation) < SAME.angle;
    if (!distinct.some(repeats) && distinct.push(sample) === MIN_POSES) return true;
  }
  return false;
}

function travelOf(samples: readonly Sample[]): number {
  const positions = samples.map(({ baseFromFlange }) => baseFromFlange.translation);
  const middle = centroid(positions);
  return rootMeanSquare(positions.map((position) => distance(position, middle)));
}

/** How far the target would scatter if the camera were a quarter turn off about a four-axis robot's axis. */
function leverOf(samples: readonly Sample[], mounting: Mounting, axis: number): number {
  const quarter = fromRotationVector(scale(axisAtCamera(samples, mounting, axis), Math.PI / 2));
  const wrong = multiply(quarter, solveClosedForm(samples, mounting).camera.rotation);
  return scatterOf(samples, mounting, solveWithRotation(samples, mounting, wrong)).distance;
}

function checkFourAxis(samples: readonly Sample[], mounting: Mounting, axis: number): Refusal | undefined {
  const { least, ofAxes } = flangeSwing(samples);
  if (least >= MIN_SWING) {
    return {
      reason: 'notFourAxis',
      cause: 'the robot turns about several axes, so it is no four-axis robot: set tcp_rotation_axis to -1',
      advice: 'The offset along the axis is then measured, and tcp_offset is not needed.',
    };
  }
  if (ofAxes[axis] >= MIN_SWING) {
    const stillest = ofAxes.indexOf(Math.min(...ofAxes));
    return {
      reason: 'invalid',
      cause: `the robot does not turn about the flange's ${AXIS_NAMES[axis]} axis; ${AXIS_NAMES[stillest]} is nearest`,
      advice: 'Check tcp_rotation_axis (0 is x, 1 is y, 2 is z) and the rotation convention of the poses.',
    };
  }
  if (leverOf(samples, mounting, axis) >= MIN_TRAVEL) return undefined;
  return {
    reason: 'tooAlike',
    cause: 'the poses are too alike: the flange turns on the spot, with too little sideways travel',
    advice: 'Move sideways between the poses too, so that the board appears in different parts of the image.',
  };
}

/** For a swing that the robot's poses lack: if the camera saw it, the poses are at fault and not the motion. */
function checkUnreported(samples: readonly Sample[], swing: 'least' | 'across'): Refusal | undefined {
  const seen = swingOf(samples.map(({ cameraFromTarget }) => cameraFromTarget.rotation))[swing];
  if (seen <= 2 * MIN_SWING) return undefined;
  return {
    reason: 'invalid',
    cause:
      "the camera saw rotations that the robot's poses lack: wrong rotation convention, or radians given as degrees?",
    advice: 'Check the pose format, and that each pose is read after the robot has arrived.',
  };
}

function refuseUnturned(samples: readonly Sample[]): Refusal {
  const advice = 'Tilt the flange by 15 degrees or more to each side, and turn it about the viewing direction too.';
  if (travelOf(samples) < MIN_TRAVEL) return { reason: 'tooAlike', cause: 'the poses are nearly equal', advice };
  return { reason: 'tooLittleRotation', cause: 'too little rotation: the poses differ by translations only', advice };
}

export function checkCount(count: number): Refusal | undefined {
  if (count >= MIN_POSES) return undefined;
  const cause = `too few poses: ${count} given, at least ${MIN_POSES} needed`;
  return { reason: 'tooFew', cause, advice: `${ADVISED_POSES} are advised.` };
}

export function checkMotion(samples: readonly Sample[], mounting: Mounting): Refusal | undefined {
  const swing = flangeSwing(samples);
  if (swing.across < MIN_SWING) return checkUnreported(samples, 'across') ?? refuseUnturned(samples);
  if (!hasDistinctPoses(samples)) {
    return {
      reason: 'tooAlike',
      cause: `the poses are too alike: fewer than ${MIN_POSES} of them differ from each other`,
      advice: 'Move and turn the robot between all poses.',
    };
  }
  if (mounting.fourAxis) return checkFourAxis(samples, mounting, mounting.fourAxis.axis);
  if (swing.least >= MIN_SWING) return undefined;
  return (
    checkUnreported(samples, 'least') ?? {
      reason: 'tooLittleRotation',
      cause: 'the robot turns about one rotation axis only; for a four-axis robot set tcp_rotation_axis and tcp_offset',
      advice: 'With six axes, add poses that are tilted by 15 degrees or more about a second axis.',
    }
  );
}
