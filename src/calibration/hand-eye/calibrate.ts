import { toRadians } from '../../geometry/rotation.ts';
import { median } from '../../geometry/statistics.ts';
import { norm } from '../../geometry/vector.ts';
import { isHarmless, severity, viewingDistance, withoutStrays } from './misfit.ts';
import { checkUnits, findMistake, findScaleError } from './mistakes.ts';
import { ADVISED_POSES, checkCount, checkMotion, flangeSwing } from './motion.ts';
import { millimetres, type Refusal, showDeviation } from './refusal.ts';
import {
  carriedPart,
  type Deviation,
  deviationOf,
  type Mounting,
  type Sample,
  type Solution,
  scatterOf,
  solveRefined,
} from './solve.ts';

export const DEFAULT_MAX_REACH = 1;

export interface HandEyeSetup extends Mounting {
  /** Metres from the flange to the camera or board that it carries. */
  readonly maxReach: number;
}

export interface PoseReport extends Deviation {
  readonly name: string;
  /** False for a pose that was left out because it does not fit the others. */
  readonly used: boolean;
}

export interface HandEyeResult extends Solution {
  /** Over the poses that were used. */
  readonly scatter: Deviation;
  /** One standard deviation of the camera's position along its least certain direction, in metres. */
  readonly uncertainty: number;
  /** In the order of the samples. */
  readonly poses: readonly PoseReport[];
  readonly warnings: readonly string[];
}

/** The distance is a share of the camera's distance from the target. Sound real data stays under half of each. */
const MAX_SCATTER: Deviation = { distance: 0.04, angle: toRadians(3) };
/** As a share of the same distance. */
const MAX_UNCERTAINTY = 0.04;
/** A pose that is this many times as far off as the median one is named, though it stays in. */
const DOUBTFUL_FACTOR = 4;
const MAX_NAMED = 10;

function checkScatter(samples: readonly Sample[], setup: HandEyeSetup, result: HandEyeResult): Refusal | undefined {
  const range = viewingDistance(samples);
  const { scatter, poses, uncertainty } = result;
  if (scatter.distance > MAX_SCATTER.distance * range || scatter.angle > MAX_SCATTER.angle) {
    const [worst] = poses.toSorted((a, b) => severity(b, range) - severity(a, range));
    const factor = findScaleError(samples, setup);
    const suspect = scatter.angle > MAX_SCATTER.angle ? 'rotation convention or order of the poses' : 'unit or frame';
    return {
      reason: 'invalid',
      cause: factor
        ? `wrong board size or unit: the poses fit if the target's distances are multiplied by ${Number(factor.toPrecision(3))}`
        : `the poses do not fit each other (${showDeviation(scatter)}; worst is ${worst.name}): wrong ${suspect}?`,
      advice:
        'Check the pose format and the mounting, that the robot stood still, and that board and camera are rigid.',
    };
  }
  if (uncertainty <= MAX_UNCERTAINTY * range) return undefined;
  return {
    reason: 'tooLittleRotation',
    cause: `too little rotation for poses this noisy: the result is uncertain by ${millimetres(uncertainty)}`,
    advice: 'Add poses with larger tilts.',
  };
}

/** Two mistakes can cancel in the scatter, but they put the carried part where it cannot be. */
function checkReach(setup: HandEyeSetup, solution: Solution): Refusal | undefined {
  const reach = norm(carriedPart(solution, setup).translation);
  if (reach <= setup.maxReach) return undefined;
  const what = `${setup.robotMounted ? 'camera' : 'board'} would be ${reach.toFixed(2)} m from the flange`;
  return {
    reason: 'invalid',
    cause: `the ${what}, beyond the limit of ${setup.maxReach} m: wrong mounting with inverted poses, or a wrong unit?`,
    advice: 'If it really is that far, raise the limit.',
  };
}

function warningsOf(samples: readonly Sample[], setup: HandEyeSetup, poses: readonly PoseReport[]): string[] {
  const range = viewingDistance(samples);
  const limit = DOUBTFUL_FACTOR * median(poses.map((pose) => severity(pose, range)));
  const warnings = poses
    .filter((pose) => !pose.used || (!isHarmless(pose) && severity(pose, range) > limit))
    .sort((a, b) => severity(b, range) - severity(a, range))
    .slice(0, MAX_NAMED)
    .map(
      (pose) => `${pose.name} does not fit the others (${showDeviation(pose)})${pose.used ? '' : ' and is left out'}`,
    );
  if (median(samples.map(({ cameraFromTarget }) => cameraFromTarget.translation[2])) < 0) {
    warnings.push('the target is behind the camera (z < 0): are the target poses inverted, and the mounting wrong?');
  }
  const factor = findScaleError(samples, setup);
  // With the target always at one distance, any factor fits; an extreme one is then chance.
  if (factor && Math.abs(Math.log2(factor)) < 1)
    warnings.push(`the poses fit far better with a board ${factor.toFixed(3)} times as large; measure it`);
  if (samples.length < ADVISED_POSES)
    warnings.push(`only ${samples.length} poses are used; ${ADVISED_POSES} are advised`);
  return warnings;
}

function solve(all: readonly Sample[], used: readonly Sample[], setup: HandEyeSetup): HandEyeResult {
  const solution = solveRefined(used, setup);
  const scatter = scatterOf(used, setup, solution);
  const swing = flangeSwing(used)[setup.fourAxis ? 'across' : 'least'];
  const isUsed = new Set(used);
  const poses = all.map((each) => ({ name: each.name, used: isUsed.has(each), ...deviationOf(each, setup, solution) }));
  // Three coordinates per pose, less the six of the two translations, share the scatter.
  const uncertainty = scatter.distance / Math.sqrt(3 * used.length - 6) / swing;
  return { ...solution, scatter, uncertainty, poses, warnings: warningsOf(used, setup, poses) };
}

/** The camera in the flange (or in the base, if it is fixed), or the reason why these poses cannot be trusted. */
export function calibrateHandEye(samples: readonly Sample[], setup: HandEyeSetup): HandEyeResult | Refusal {
  const unusable = checkCount(samples.length) ?? checkUnits(samples) ?? checkMotion(samples, setup);
  if (unusable) return unusable;
  const used = withoutStrays(samples, setup);
  const mistake = findMistake(samples, setup) ?? (used === samples ? undefined : findMistake(used, setup));
  if (mistake) return mistake;
  const result = solve(samples, used, setup);
  return checkScatter(used, setup, result) ?? checkReach(setup, result) ?? result;
}
