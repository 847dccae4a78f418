// The usual field mistakes. Each is undone in turn: one whose undoing makes the poses fit far better was made.
import { type EulerOrder, fromEuler, toEuler } from '../../geometry/euler.ts';
import { minimize } from '../../geometry/least-squares.ts';
import { conjugate, fromRotationVector, type Quat, toRotationVector } from '../../geometry/rotation.ts';
import { invert, type Transform } from '../../geometry/transform.ts';
import { norm, scale, type Vec3 } from '../../geometry/vector.ts';
import { misfitOf, viewingDistance } from './misfit.ts';
import type { Refusal } from './refusal.ts';
import { type Mounting, type Sample, scatterOf, solveClosedForm } from './solve.ts';

interface Mistake {
  readonly cause: string;
  readonly advice: string;
  undo(sample: Sample): Sample;
}

interface Angles {
  readonly name: string;
  encode(rotation: Quat): Vec3;
  decode(angles: Vec3): Quat;
}

/** How many times better the poses must fit with a mistake undone. */
const EVIDENCE = 2.5;
/** A misfit this small is rounding; no other reading of the poses is better than it. */
const EXACT = 1e-5;
const MAX_SAMPLES_TRIED = 32;
/** Somewhat more than millimetres for metres. */
const MAX_SCALE_ERROR = 2000;
/** Metres. No board is seen from farther, and no flange stays so near the base's origin or moves so far from it. */
const PLAUSIBLE = { range: 20, nearestFlange: 0.01, farthestFlange: 100 };

const CHECK_FORMAT = 'Check the pose format: units, the order of the angles, and where the quaternion has its w.';

const euler = (name: string, order: EulerOrder): Angles => ({
  name,
  encode: (rotation) => toEuler(order, rotation),
  decode: (angles) => fromEuler(order, angles),
});
const reversed = ([a, b, c]: Vec3): Vec3 => [c, b, a];

const ANGLES: Angles[] = [
  euler('Z-Y-X angles (A, B, C)', 'ZYX'),
  {
    name: 'fixed X-Y-Z angles (W, P, R)',
    encode: (rotation) => reversed(toEuler('ZYX', rotation)),
    decode: (angles) => fromEuler('ZYX', reversed(angles)),
  },
  euler('moving X-Y-Z angles', 'XYZ'),
  euler('Z-Y-Z angles', 'ZYZ'),
  { name: 'a rotation vector', encode: toRotationVector, decode: fromRotationVector },
];

const REREADINGS: [what: string, reread: (rotation: Quat) => Quat][] = [
  ['have w first where it is expected last', ([w, x, y, z]) => [x, y, z, w]],
  ['have w last where it is expected first', ([y, z, w, x]) => [x, y, z, w]],
  ['are inverted (transposed)', conjugate],
  ...ANGLES.flatMap((read) =>
    ANGLES.filter((meant) => meant !== read).map((meant): [string, (rotation: Quat) => Quat] => [
      `fit as ${meant.name}, not as ${read.name}`,
      (rotation) => meant.decode(read.encode(rotation)),
    ]),
  ),
];

const scaled = (pose: Transform, factor: number): Transform => ({
  ...pose,
  translation: scale(pose.translation, factor),
});

function mistakesOf(whose: string, key: 'baseFromFlange' | 'cameraFromTarget'): Mistake[] {
  return REREADINGS.map(([what, reread]) => ({
    cause: `wrong rotation convention: the ${whose} rotations ${what}`,
    advice: CHECK_FORMAT,
    undo: (sample) => ({ ...sample, [key]: { ...sample[key], rotation: reread(sample[key].rotation) } }),
  }));
}

const millimetresAsMetres = (whose: string): string =>
  `wrong unit: the ${whose} positions look like millimetres given as metres`;

/** Inverting either pose gives the other mounting's equation, so the three cannot be told apart. */
function invertedOrMounting({ robotMounted }: Mounting): Mistake {
  const other = robotMounted ? 'a fixed (static) camera' : 'a camera on the robot';
  return {
    cause: `wrong mounting or inverted poses: they fit ${other}, or else the flange or target poses are inverted`,
    advice: 'Check the mounting. Give the flange in the base, and the target in the camera, not the other way round.',
    undo: (sample) => ({ ...sample, baseFromFlange: invert(sample.baseFromFlange) }),
  };
}

/** Wrong units that show in the numbers alone. A robot that circles the target can fit them perfectly. */
export function checkUnits(samples: readonly Sample[]): Refusal | undefined {
  const refuse = (cause: string): Refusal => ({ reason: 'invalid', cause, advice: CHECK_FORMAT });
  const farthest = Math.max(...samples.map(({ baseFromFlange }) => norm(baseFromFlange.translation)));
  if (farthest > PLAUSIBLE.farthestFlange) return refuse(millimetresAsMetres('flange'));
  if (viewingDistance(samples) > PLAUSIBLE.range) return refuse(millimetresAsMetres('target'));
  if (farthest > 0 && farthest < PLAUSIBLE.nearestFlange) {
    return refuse('wrong unit: the flange positions look like metres given as millimetres');
  }
  return undefined;
}

const thinned = (samples: readonly Sample[]): Sample[] =>
  samples.filter((_, index) => index % Math.ceil(samples.length / MAX_SAMPLES_TRIED) === 0);

export function findMistake(all: readonly Sample[], mounting: Mounting): Refusal | undefined {
  const samples = thinned(all);
  const mistakes = [
    invertedOrMounting(mounting),
    ...mistakesOf('flange', 'baseFromFlange'),
    ...mistakesOf('target', 'cameraFromTarget'),
  ];
  const misfits = mistakes.map(({ undo }) => misfitOf(samples.map(undo), mounting) + EXACT);
  const least = Math.min(...misfits);
  if (!(EVIDENCE * least < misfitOf(samples, mounting))) return undefined;
  // Of those that explain the poses about equally well, the commonest.
  const { cause, advice } = mistakes[misfits.findIndex((misfit) => misfit < 1.2 * least)];
  return { reason: 'invalid', cause, advice };
}

/** The factor on the target's distances that makes the poses fit far better, if there is one: a wrong board size. */
export function findScaleError(all: readonly Sample[], mounting: Mounting): number | undefined {
  const samples = thinned(all);
  const misfitAt = ([logarithm]: readonly number[]): number[] => {
    const factor = Math.exp(logarithm);
    const resized = samples.map((each) => ({ ...each, cameraFromTarget: scaled(each.cameraFromTarget, factor) }));
    // Angles do not depend on the scale, and would only hide its effect.
    return [scatterOf(resized, mounting, solveClosedForm(resized, mounting)).distance / viewingDistance(resized)];
  };
  const { parameters, cost } = minimize(misfitAt, [0], 30);
  if (Math.abs(parameters[0]) > Math.log(MAX_SCALE_ERROR)) return undefined;
  return EVIDENCE * (Math.sqrt(cost) + EXACT) < misfitAt([0])[0] ? Math.exp(parameters[0]) : undefined;
}
