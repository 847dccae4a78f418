import { InputError } from '../../errors.ts';
import type { StereoCalibration } from '../../geometry/camera.ts';
import { toDegrees, toRadians } from '../../geometry/rotation.ts';
import { median } from '../../geometry/statistics.ts';
import { norm } from '../../geometry/vector.ts';
import type { Pair } from '../../imaging/image.ts';
import type { Board, BoardView } from '../board/board.ts';
import { cornersOf, reprojectPair } from '../board/locate.ts';
import { rmsPixels } from '../board/pose.ts';
import { ADVISED_VIEWS, assessCoverage, isSameView, MIN_VIEWS, tiltSpread } from './coverage.ts';
import { type Corners, fitMono, fitStereo, focalUncertainty, joinCameras, type StereoFit, thinViews } from './fit.ts';
import { type ImageSize, isRegular, type LensChoice, type LensModel } from './lens-models.ts';

export interface StereoView extends Pair<BoardView> {
  readonly name: string;
}

export interface LeftOut {
  readonly name: string;
  readonly reason: string;
}

export interface CameraResult {
  readonly calibration: StereoCalibration;
  readonly lens: LensModel;
  /** The RMS reprojection error over all corners of both images, in pixels. */
  readonly rms: number;
  readonly baseline: number;
  /** One standard deviation of the focal length, as a share of it. */
  readonly focalUncertainty: number;
  readonly used: readonly { readonly name: string; readonly rms: number }[];
  readonly leftOut: readonly LeftOut[];
  readonly warnings: readonly string[];
}

export const MAX_VIEWS = 200;
/** A view is blurred when its edges are this many times as soft as is usual in its set, and softer than `pixels`. */
const BLURRED = { factor: 2, pixels: 1.8 };
/** A view does not fit when its error is this many times the median one, and above `pixels`. */
const STRAY = { factor: 3, pixels: 0.5 };
const MIN_TILT_SPREAD = toRadians(10);
const MAX_FOCAL_UNCERTAINTY = 0.03;
/** As a share of the board's width. */
const MIN_BASELINE = 0.002;
/** Beyond this many times a good error, a result is refused. */
const USABLE_FACTOR = 3;
/** By this factor a model with more terms, or a less common one, has to lower the error to be chosen. */
const MODEL_GAIN = 0.9;
/** A model that folds back inside the image is chosen only if all others fit this much worse. */
const FOLDING_PENALTY = 1.5;

/** The RMS error in pixels under which a calibration is good. Larger images resolve the board's own faults. */
export const goodError = ({ width }: ImageSize): number => 0.5 * Math.max(1, width / 1280);

const errorsOf = (
  { calibration, leftFromBoard }: StereoFit,
  board: Board,
  views: readonly Pair<Corners>[],
): number[][] => views.map((view, index) => reprojectPair(calibration, board, view, leftFromBoard[index]));

/** Says in which image a view is much softer than the others of that camera. */
export function explainBlur(view: Pair<BoardView>, others: readonly Pair<BoardView>[]): string | undefined {
  for (const side of ['left', 'right'] as const) {
    const [{ blur }, usual] = [view[side], median(others.map((other) => other[side].blur))];
    if (blur > Math.max(BLURRED.factor * usual, BLURRED.pixels)) {
      return `the ${side} image is blurred (${blur.toFixed(1)} px, the others ${usual.toFixed(1)} px)`;
    }
  }
  return undefined;
}

function requireVariety(views: readonly StereoView[], size: ImageSize, leftOut: readonly LeftOut[]): void {
  const advice = `Take ${ADVISED_VIEWS} or more, with the board in different places and tilted in different directions.`;
  if (views.length < MIN_VIEWS) {
    const lost = leftOut.map(({ name, reason }) => ` ${name} is left out: ${reason}.`).join('');
    throw new InputError(`too few views: ${views.length} usable, at least ${MIN_VIEWS} needed. ${advice}${lost}`);
  }
  const distinct: Corners[] = [];
  for (const { left } of views) {
    if (!distinct.some((other) => isSameView(other, left.corners, size))) distinct.push(left.corners);
  }
  if (distinct.length < MIN_VIEWS) {
    throw new InputError(`the views are too similar: only ${distinct.length} of them differ. ${advice}`);
  }
}

function firstFit(views: readonly Pair<Corners>[], board: Board, size: ImageSize): StereoFit {
  const [left, right] = (['left', 'right'] as const).map((side) =>
    fitMono(
      size,
      board,
      views.map((view) => view[side]),
    ),
  );
  return fitStereo(joinCameras({ left, right }, board, views), 'fisheye', board, views);
}

const holdsToEdges = ({ calibration: { left, right } }: StereoFit): boolean => isRegular(left) && isRegular(right);

/** The common model, unless another does clearly better. */
function chooseLens(start: StereoFit, choice: LensChoice, board: Board, views: readonly Pair<Corners>[]): StereoFit {
  if (choice === 'fisheye') return start;
  const radtan = fitStereo(start, 'radtan', board, views);
  if (choice === 'radtan') return radtan;
  const rational = fitStereo(radtan, 'rational', board, views);
  if (choice === 'rational') return rational;
  const cost = (fit: StereoFit): number =>
    rmsPixels(errorsOf(fit, board, views).flat()) * (holdsToEdges(fit) ? 1 : FOLDING_PENALTY);
  return [radtan, start, rational].reduce((best, fit) => (cost(fit) < MODEL_GAIN * cost(best) ? fit : best));
}

/** Drops the worst view and fits again, for as long as one stands out. */
function fitWithoutStrays(
  all: readonly StereoView[],
  board: Board,
  size: ImageSize,
  leftOut: LeftOut[],
): { views: readonly StereoView[]; fit: StereoFit } {
  for (let views = all; ; ) {
    requireVariety(views, size, leftOut);
    const corners = thinViews(views.map(cornersOf));
    const fit = firstFit(corners, board, size);
    const errors = errorsOf(fit, board, corners).map(rmsPixels);
    const worst = Math.max(...errors);
    const standsOut = worst > Math.max(STRAY.factor * median(errors), STRAY.pixels);
    if (!standsOut || views.length - 1 < 0.75 * all.length) return { views, fit };
    const reason = `it does not fit the others (${worst.toFixed(1)} px); did the board move between the two images?`;
    leftOut.push({ name: views[errors.indexOf(worst)].name, reason });
    views = views.toSpliced(errors.indexOf(worst), 1);
  }
}

function requireSound(result: CameraResult, board: Board, tilt: number): void {
  const [x, y] = result.calibration.rightFromLeft.translation;
  if (!(result.rms <= USABLE_FACTOR * goodError(result.calibration.left))) {
    throw new InputError(
      `the views fit no camera (${result.rms.toFixed(1)} px RMS). Check that the board is flat, that left and right ` +
        'images were taken at the same moment, and that focus and zoom did not change.',
    );
  }
  if (tilt < MIN_TILT_SPREAD || !(result.focalUncertainty <= MAX_FOCAL_UNCERTAINTY)) {
    throw new InputError(
      `the views are too similar to fix the focal length: the boards differ by ${toDegrees(tilt).toFixed(0)} degrees. ` +
        'Come nearer, and tilt the board by about 30 degrees: left, right, up and down.',
    );
  }
  if (result.baseline < MIN_BASELINE * board.width) {
    throw new InputError('both cameras are in the same place: the left and right images seem to be copies');
  }
  if (Math.abs(y) > Math.abs(x)) throw new InputError('the cameras are above each other; they must be side by side');
  if (x > 0) throw new InputError('left and right are exchanged: the camera called right is on the left. Swap them.');
}

/** Calibrates a stereo camera from views of a board, or throws an InputError with advice. */
export function calibrateCamera(
  all: readonly StereoView[],
  board: Board,
  size: ImageSize,
  choice: LensChoice = 'auto',
): CameraResult {
  const leftOut = all.flatMap((view) => {
    const reason = explainBlur(view, all);
    return reason ? [{ name: view.name, reason }] : [];
  });
  const sharp = all.filter((view) => !explainBlur(view, all));
  const { views, fit: first } = fitWithoutStrays(sharp, board, size, leftOut);
  const corners = views.map(cornersOf);
  const chosen = chooseLens(first, choice, board, thinViews(corners));
  const fit = fitStereo(chosen, chosen.lens, board, corners);
  const errors = errorsOf(fit, board, corners);

  const warnings: string[] = [];
  const result: CameraResult = {
    calibration: fit.calibration,
    lens: fit.lens,
    rms: rmsPixels(errors.flat()),
    baseline: norm(fit.calibration.rightFromLeft.translation),
    focalUncertainty: focalUncertainty(fit, board, corners),
    used: views.map(({ name }, index) => ({ name, rms: rmsPixels(errors[index]) })),
    leftOut,
    warnings,
  };
  requireSound(result, board, tiltSpread(fit.leftFromBoard));

  if (result.rms > goodError(size)) warnings.push('the error is high; is the board flat, sharp and held still?');
  if (!holdsToEdges(fit)) {
    warnings.push("the lens model does not hold out to the image's edges; add views there");
  }
  const { advice } = assessCoverage(corners, board, size);
  if (advice) warnings.push(`for a better result, ${advice}`);
  return result;
}
