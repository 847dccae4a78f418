// Measures how far the rows of a rectified pair are out of line, on whatever it shows.
import type { RectifiedCamera } from '../../geometry/camera.ts';
import { solveSymmetric } from '../../geometry/linear.ts';
import { toRadians } from '../../geometry/rotation.ts';
import { median, rootMeanSquare } from '../../geometry/statistics.ts';
import type { Vec2 } from '../../geometry/vector.ts';
import type { GreyImage, Pair } from '../../imaging/image.ts';
import { matchSpots } from './features.ts';

export interface Alignment {
  /** The systematic row offset, in pixels RMS over the matched spots. */
  readonly rowError: number;
  /** What turning the right view would leave of it. */
  readonly remainingError: number;
  /** The turns of the right view about x and z that remove the rest, in radians. */
  readonly pitch: number;
  readonly roll: number;
}

/** `featureless`: the scene says nothing. `unmatched`: it is rich in detail, but the two views do not agree on it. */
export type Measurement = Alignment | 'featureless' | 'unmatched';

const SEARCH_ANGLE = toRadians(1.5);
const MIN_MATCHES = 30;
/** With this many textured spots, finding hardly any of them again is a fault of the camera. */
const RICH_SCENE = 100;
const HARDLY_ANY = 0.06;
/** The spots' standard deviation across the image that fixes a roll, as a share of its width. */
const MIN_SPREAD = 0.1;
/** Pixels: the least distance from the fit at which a match counts as wrong. */
const MIN_OUTLIER_DISTANCE = 0.5;

interface Observation {
  /** Pixels of row offset that a unit of each cause makes: pitch, roll, yaw and a change of focal length. */
  readonly effects: readonly number[];
  readonly offset: number;
}

/** A small turn ω moves a ray's row by −ωx·(1 + y²) + ωz·x + ωy·x·y. */
function observe({ focal, cx, cy, doffs }: RectifiedCamera, { left, right }: Pair<Vec2>): Observation {
  const [x, y] = [(right[0] - cx - doffs) / focal, (right[1] - cy) / focal];
  return { effects: [-(1 + y * y), x, x * y, y].map((effect) => focal * effect), offset: left[1] - right[1] };
}

const predict = (causes: readonly number[], { effects }: Observation): number =>
  causes.reduce((sum, cause, index) => sum + cause * effects[index], 0);

/** Least squares for the first `count` causes. */
function fit(observations: readonly Observation[], count: number): number[] {
  const [normal, right] = [new Float64Array(count * count), new Float64Array(count)];
  for (const { effects, offset } of observations) {
    for (let i = 0; i < count; i++) {
      right[i] += effects[i] * offset;
      for (let j = 0; j <= i; j++) normal[i * count + j] += effects[i] * effects[j];
    }
  }
  return [...(solveSymmetric(normal, right) ?? [])];
}

/** Starts from the pair of spots with the least median error, then widens to all causes and trims. */
function agreeing(all: readonly Observation[]): readonly Observation[] {
  const errorsOf = (causes: number[]): number[] => all.map((each) => Math.abs(each.offset - predict(causes, each)));
  const starts = all.map((each, index) => errorsOf(fit([each, all[(7 * index + 3) % all.length]], 2)));
  let errors = starts.map((each) => ({ each, typical: median(each) })).sort((a, b) => a.typical - b.typical)[0].each;
  let kept = all;
  for (let round = 0; round < 4; round++) {
    const limit = Math.max(4 * median(errors), MIN_OUTLIER_DISTANCE);
    kept = all.filter((_, index) => errors[index] < limit);
    errors = errorsOf(fit(kept, 4));
  }
  // Chance matches lie all over the searched rows.
  return median(errors) < 2 * MIN_OUTLIER_DISTANCE ? kept : [];
}

export function measureAlignment(images: Pair<GreyImage>, camera: RectifiedCamera): Measurement {
  const { spots, matches } = matchSpots(images, SEARCH_ANGLE * camera.focal);
  const kept = matches.length < MIN_MATCHES / 3 ? [] : agreeing(matches.map((match) => observe(camera, match)));
  if (spots >= RICH_SCENE && kept.length < HARDLY_ANY * spots) return 'unmatched';
  if (kept.length < MIN_MATCHES) return 'featureless';
  const columns = kept.map(({ effects }) => effects[1]);
  const middle = median(columns);
  if (rootMeanSquare(columns.map((column) => column - middle)) < MIN_SPREAD * camera.width) return 'featureless';

  const [whole, [pitch, roll]] = [fit(kept, 4), fit(kept, 2)];
  return {
    rowError: rootMeanSquare(kept.map((each) => predict(whole, each))),
    remainingError: rootMeanSquare(kept.map((each) => predict(whole, each) - predict([pitch, roll], each))),
    pitch,
    roll,
  };
}
