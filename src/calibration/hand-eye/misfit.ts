import { toRadians } from '../../geometry/rotation.ts';
import { median } from '../../geometry/statistics.ts';
import { norm } from '../../geometry/vector.ts';
import { checkMotion, MIN_POSES } from './motion.ts';
import { type Deviation, deviationOf, type Mounting, type Sample, scatterOf, solveClosedForm } from './solve.ts';

/** A board's tilt is measured less well than its place, so an angle counts as if on this share of the distance. */
const ANGLE_LEVER = 0.25;
/** A stray is this many times as far off as the others' RMS. Noise alone does not get there. */
const STRAY_FACTOR = 8;
/** Deviations under both of these are nothing to report. */
const HARMLESS: Deviation = { distance: 0.001, angle: toRadians(0.2) };
const MAX_STRAYS = 10;
/** A stray pulls the fit towards itself, so it need not have the largest deviation. This many are tried. */
const SUSPECTS = 8;

export const viewingDistance = (samples: readonly Sample[]): number =>
  median(samples.map(({ cameraFromTarget }) => norm(cameraFromTarget.translation)));

/** One number without a unit for a deviation. */
export const severity = ({ distance, angle }: Deviation, range: number): number =>
  Math.hypot(distance / range, ANGLE_LEVER * angle);

export const isHarmless = ({ distance, angle }: Deviation): boolean =>
  distance < HARMLESS.distance && angle < HARMLESS.angle;

/** How badly the samples fit any one calibration. */
export function misfitOf(samples: readonly Sample[], mounting: Mounting): number {
  return severity(scatterOf(samples, mounting, solveClosedForm(samples, mounting)), viewingDistance(samples));
}

function withoutWorst(samples: readonly Sample[], mounting: Mounting, range: number): Sample[] {
  const solution = solveClosedForm(samples, mounting);
  return samples
    .map((sample) => ({ sample, off: severity(deviationOf(sample, mounting, solution), range) }))
    .sort((a, b) => b.off - a.off)
    .slice(0, SUSPECTS)
    .map(({ sample }) => samples.filter((other) => other !== sample))
    .map((rest) => ({ rest, misfit: misfitOf(rest, mounting) }))
    .sort((a, b) => a.misfit - b.misfit)[0].rest;
}

/** Leaves out up to a quarter of the samples, if the rest agree and those are far off, as after a pose sent too early. */
export function withoutStrays(samples: readonly Sample[], mounting: Mounting): readonly Sample[] {
  const range = viewingDistance(samples);
  const fewest = Math.max(MIN_POSES + 1, samples.length - MAX_STRAYS, 0.75 * samples.length);
  let [kept, rest] = [samples, samples];
  while (rest.length - 1 >= fewest) {
    rest = withoutWorst(rest, mounting, range);
    if (checkMotion(rest, mounting)) break;
    const solution = solveClosedForm(rest, mounting);
    const limit = STRAY_FACTOR * severity(scatterOf(rest, mounting, solution), range);
    const staying = new Set(rest);
    const removed = samples.filter((each) => !staying.has(each)).map((each) => deviationOf(each, mounting, solution));
    if (removed.every((deviation) => !isHarmless(deviation) && severity(deviation, range) > limit)) kept = rest;
  }
  return kept;
}
