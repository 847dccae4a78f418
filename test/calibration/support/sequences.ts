import { type Alignment, measureAlignment } from '../../../src/calibration/self/alignment.ts';
import { decide, toRotation } from '../../../src/calibration/self/decide.ts';
import type { StereoCalibration } from '../../../src/geometry/camera.ts';
import { toDegrees, toRadians } from '../../../src/geometry/rotation.ts';
import { median } from '../../../src/geometry/statistics.ts';
import { toGrey } from '../../../src/imaging/image.ts';
import { readImage } from '../../../src/imaging/image-file.ts';
import { openRecording } from '../../../src/sources/recording/open.ts';
import { planRectification } from '../../../src/stereo/rectification.ts';
import { createRectifier } from '../../../src/stereo/rectifier.ts';
import { dataPath } from '../../support/needs.ts';

export const SEQUENCES = ['sequences/euroc-mh01-10hz', 'sequences/kitti-turn'];

export interface Watched {
  pairs: number;
  corrections: number;
  warnings: number;
  medianRowError: number;
  leftOverDegrees: number;
}

/** Runs self-calibration over every `step`th pair of a recording whose right view is first pitched by `knockDegrees`. */
export async function watchSequence(name: string, knockDegrees: number, step: number): Promise<Watched> {
  const recording = await openRecording(dataPath(name));
  const calibration = recording.calibration as StereoCalibration;
  const { camera } = planRectification(calibration);
  const frames = recording.frames.filter((_, index) => index % step === 0);
  let turn = { pitch: toRadians(knockDegrees), roll: 0 };
  let rectify = createRectifier(calibration, toRotation(turn));
  let recent: (Alignment | 'unmatched')[] = [];
  const counts = { corrections: 0, warnings: 0 };
  for (const frame of frames) {
    const { left, right } = rectify({ left: await readImage(frame.left), right: await readImage(frame.right) });
    const measurement = measureAlignment({ left: toGrey(left), right: toGrey(right) }, camera);
    if (measurement === 'featureless') continue;
    recent.push(measurement);
    const decision = decide(recent, turn);
    if (decision.kind === 'warn') counts.warnings++;
    if (decision.kind !== 'correct') continue;
    counts.corrections++;
    [turn, recent] = [decision.correction, []];
    rectify = createRectifier(calibration, toRotation(turn));
  }
  const medianRowError = median(recent.flatMap((each) => (each === 'unmatched' ? [] : each.rowError)));
  return { pairs: frames.length, ...counts, medianRowError, leftOverDegrees: Math.abs(toDegrees(turn.pitch)) };
}
