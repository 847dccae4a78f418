// When to act on measurements of the row alignment. A needless correction does harm, so doubt means waiting.
import { fromRotationVector, type Quat, toDegrees, toRadians } from '../../geometry/rotation.ts';
import { median } from '../../geometry/statistics.ts';
import type { Alignment, Measurement } from './alignment.ts';

/** The turn of the right view, in radians. Yaw is never touched: it barely shows in the rows, but shifts all depths. */
export interface Correction {
  readonly pitch: number;
  readonly roll: number;
}

export type Decision =
  | { readonly kind: 'aligned' | 'undecided' }
  | { readonly kind: 'correct'; readonly correction: Correction }
  | { readonly kind: 'warn'; readonly message: string };

/** How many measurements in a row must agree. */
export const AGREEING = 3;
/** Pixels. Well calibrated real cameras show up to this much, varying with the scene. */
const TOLERATED = 0.5;
/** Pixels that a correction would leave, above which matching suffers. */
const HARMFUL = 1;
/** A camera that was knocked further than this has probably turned in yaw too. */
const MAX_CORRECTION = toRadians(1);

export const toRotation = ({ pitch, roll }: Correction): Quat => fromRotationVector([pitch, 0, roll]);

const isCorrectable = ({ rowError, remainingError }: Alignment): boolean =>
  Math.sqrt(rowError ** 2 - remainingError ** 2) > TOLERATED && remainingError < rowError / 2;

const isSuspect = (alignment: Alignment): boolean => isCorrectable(alignment) || alignment.rowError > HARMFUL;

const warn = (what: string): Decision => ({
  kind: 'warn',
  message: `self-calibration cannot correct the camera: ${what}`,
});

/** `recent` holds the measurements since `current` came into force, the newest last. */
export function decide(recent: readonly Exclude<Measurement, 'featureless'>[], current: Correction): Decision {
  const last = recent.slice(-AGREEING);
  const newest = last.at(-1);
  if (typeof newest === 'object' && !isSuspect(newest)) return { kind: 'aligned' };
  if (last.length < AGREEING) return { kind: 'undecided' };
  if (last.every((each) => each === 'unmatched')) {
    return warn('the two images do not match. Is a lens covered, or the scene too near? If not, calibrate the camera');
  }
  const suspects = last.filter((each) => each !== 'unmatched').filter(isSuspect);
  if (suspects.length < AGREEING) return { kind: 'undecided' };

  const typical = (key: keyof Alignment): number => median(suspects.map((each) => each[key]));
  const [pitch, roll] = [typical('pitch'), typical('roll')];
  const rows = `the rows are ${typical('rowError').toFixed(1)} px out of line`;
  if (!suspects.every(isCorrectable) || typical('remainingError') > HARMFUL) {
    return warn(`${rows}, and not by pitch and roll alone. Calibrate the camera`);
  }
  if (suspects.some((each) => Math.hypot(each.pitch - pitch, each.roll - roll) > Math.hypot(pitch, roll) / 2)) {
    return warn(`${rows}, differently in each pair. Is a camera loose, or are the two not synchronised?`);
  }
  const correction = { pitch: current.pitch + pitch, roll: current.roll + roll };
  const turn = Math.hypot(correction.pitch, correction.roll);
  if (turn <= MAX_CORRECTION) return { kind: 'correct', correction };
  return warn(
    `it is turned by ${toDegrees(turn).toFixed(1)} degrees; the limit is ${toDegrees(MAX_CORRECTION)}. Calibrate it`,
  );
}
