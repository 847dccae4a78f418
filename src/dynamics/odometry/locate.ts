import type { RectifiedCamera } from '../../geometry/camera.ts';
import { solveSymmetric } from '../../geometry/linear.ts';
import type { Random } from '../../geometry/random.ts';
import { clamp, median } from '../../geometry/statistics.ts';
import type { Transform } from '../../geometry/transform.ts';
import { Equations, movePose, reprojectionError, type ScenePoint, type Sighting, viewpoint } from './projection.ts';

/** A known point, seen in the image whose pose is sought. */
export interface Match extends Sighting {
  readonly point: ScenePoint;
  /** Its say when groups of points disagree, as the scene and a passing object do. */
  readonly trust: number;
}

export interface Located<M extends Match> {
  readonly pose: Transform;
  readonly inliers: M[];
}

const SAMPLE_SIZE = 3;
/** Trust counts only if this many points have it. Any three points fit some pose, and must not outvote the rest. */
const MIN_PARTY = 10;
const [MIN_SAMPLES, MAX_SAMPLES] = [15, 200];
/** The accepted chance that no sample was free of outliers. */
const MISS_CHANCE = 0.001;
/** Makes a pose that fits one group of points exactly beat a compromise between two groups. */
const SHARPNESS = 3;
/** An error of this many times the median marks an outlier, even within the limit. */
const OUTLIER_FACTOR = 6;
const MAX_STEPS = 8;
/** Metres and radians. */
const SETTLED = 1e-5;
/** Pixels: about the noise of an aligned template. */
const MIN_TOLERANCE = 0.1;

const equations = new Equations();
const [normal, gradient] = [new Float64Array(36), new Float64Array(6)];

/** Gauss-Newton on the reprojection error. Undefined if the matches do not fix a pose. */
function fit(camera: RectifiedCamera, matches: Match[], start: Transform, tolerance: number): Transform | undefined {
  let pose = start;
  for (let iteration = 0; iteration < MAX_STEPS; iteration++) {
    const view = viewpoint(camera, pose);
    normal.fill(0);
    gradient.fill(0);
    for (const match of matches) {
      equations.linearise(view, match.point, match);
      if (equations.rows > 0) equations.addToPose(equations.weight(tolerance), normal, gradient, 0);
    }
    const step = solveSymmetric(normal, gradient);
    if (!step?.every(Number.isFinite)) return undefined;
    pose = movePose(pose, step);
    if (step.every((each) => Math.abs(each) < SETTLED)) break;
  }
  return pose;
}

function errorsAt(camera: RectifiedCamera, matches: Match[], pose: Transform): number[] {
  const view = viewpoint(camera, pose);
  return matches.map((match) => reprojectionError(view, match.point, match));
}

/** The pose with the most trust behind it, by MSAC (Torr and Zisserman 2000). */
function consensus(
  camera: RectifiedCamera,
  matches: Match[],
  guess: Transform,
  limit: number,
  random: Random,
): Transform {
  const cap = matches.map(({ trust }) => trust).sort((a, b) => b - a)[Math.min(MIN_PARTY, matches.length) - 1];
  const trusts = matches.map(({ trust }) => Math.min(trust, cap));
  const allTrust = trusts.reduce((sum, trust) => sum + trust, 0);
  const support = (pose: Transform): number =>
    errorsAt(camera, matches, pose).reduce(
      (sum, error, n) => sum + trusts[n] * Math.max(0, 1 - error / limit) ** SHARPNESS,
      0,
    );
  function draw(): Match {
    let rest = random.uniform(0, allTrust);
    for (const [n, trust] of trusts.entries()) {
      rest -= trust;
      if (rest < 0) return matches[n];
    }
    return matches[0];
  }
  let best = { pose: guess, support: support(guess) };
  for (let drawn = 0; drawn < MAX_SAMPLES; drawn++) {
    if (drawn >= MIN_SAMPLES && (1 - (best.support / allTrust) ** SAMPLE_SIZE) ** drawn < MISS_CHANCE) break;
    const pose = fit(camera, Array.from({ length: SAMPLE_SIZE }, draw), guess, Number.POSITIVE_INFINITY);
    const score = pose ? support(pose) : 0;
    if (pose && score > best.support) best = { pose, support: score };
  }
  return best.pose;
}

/** Polishes a pose that is nearly right. Inliers lie within `limit` pixels, or down to a third of it in a sharp image. */
export function refinePose<M extends Match>(
  camera: RectifiedCamera,
  matches: M[],
  start: Transform,
  limit: number,
): Located<M> | undefined {
  let pose: Transform | undefined = start;
  for (let round = 0; round < 2 && pose; round++) {
    const errors = errorsAt(camera, matches, pose);
    // The tolerance follows the noise, so that in a sharp image even a slowly creeping object loses its weight.
    const tolerance = clamp(2 * median(errors.filter((error) => error < limit)), MIN_TOLERANCE, limit);
    pose = fit(
      camera,
      matches.filter((_, n) => errors[n] < 2 * limit),
      pose,
      tolerance,
    );
  }
  if (!pose) return undefined;
  const errors = errorsAt(camera, matches, pose);
  const strict = clamp(OUTLIER_FACTOR * median(errors.filter((error) => error < limit)), limit / 3, limit);
  return { pose, inliers: matches.filter((_, n) => errors[n] < strict) };
}

/** The camera's pose from matches of which many may be wrong. `guess` need only be within some 30°. */
export function locate<M extends Match>(
  camera: RectifiedCamera,
  matches: M[],
  guess: Transform,
  limit: number,
  random: Random,
): Located<M> | undefined {
  if (matches.length <= SAMPLE_SIZE) return undefined;
  return refinePose(camera, matches, consensus(camera, matches, guess, limit, random), limit);
}
