// Fits cameras to board corners: each camera alone, then both together.
import type { CameraModel, StereoCalibration } from '../../geometry/camera.ts';
import { median } from '../../geometry/statistics.ts';
import { compose, IDENTITY, invert, type Transform } from '../../geometry/transform.ts';
import type { Pair } from '../../imaging/image.ts';
import type { Board, Corner } from '../board/board.ts';
import { reprojectPair } from '../board/locate.ts';
import { estimateBoardPose, packPose, reproject, rmsPixels, unpackPose } from '../board/pose.ts';
import { adjustBundle, type Bundle, costOf, sensitivityOf, type ViewResiduals } from './bundle.ts';
import { convertCamera, type ImageSize, type LensModel, packCamera, unpackCamera } from './lens-models.ts';

export type Corners = readonly Corner[];

export interface MonoFit {
  readonly camera: CameraModel;
  readonly cameraFromBoard: readonly Transform[];
}

export interface StereoFit {
  readonly lens: LensModel;
  readonly calibration: StereoCalibration;
  readonly leftFromBoard: readonly Transform[];
}

/** Focal lengths tried as a start, in image widths: from a fisheye to a telephoto lens. */
const FOCAL_GUESSES = Array.from({ length: 14 }, (_, step) => 0.2 * 1.3 ** step);
/** The series of tan θ, which makes the fisheye model a pinhole, and no terms, which make it equidistant. */
const SHAPE_GUESSES = [
  [1 / 3, 2 / 15, 0, 0],
  [0, 0, 0, 0],
];
const FIRST_FIT_CORNERS = 60;

/** Enough of a large board's corners for a first fit, spread over all of it by the golden ratio. */
function thin(corners: Corners): Corners {
  return corners.filter(({ id }) => (id * 0.618034) % 1 < FIRST_FIT_CORNERS / corners.length);
}

function guessCamera(size: ImageSize, board: Board, views: readonly Corners[]): MonoFit {
  const guesses = SHAPE_GUESSES.flatMap((shape) =>
    FOCAL_GUESSES.map((share) => {
      const focal = share * Math.max(size.width, size.height);
      const camera = unpackCamera(size, 'fisheye', [focal, focal, size.width / 2, size.height / 2, ...shape]);
      const cameraFromBoard = views.map((corners) => estimateBoardPose(camera, board, corners) ?? IDENTITY);
      const error = rmsPixels(views.flatMap((corners, n) => reproject(camera, board, corners, cameraFromBoard[n])));
      return { camera, cameraFromBoard, error: Number.isFinite(error) ? error : Number.MAX_VALUE };
    }),
  );
  return guesses.sort((a, b) => a.error - b.error)[0];
}

/** One camera under the fisheye model, which is near enough to every lens to start the other models from. */
export function fitMono(size: ImageSize, board: Board, allCorners: readonly Corners[]): MonoFit {
  const views = allCorners.map(thin);
  const start = guessCamera(size, board, views);
  const { shared, poses } = adjustBundle(
    (values, pose, view) => reproject(unpackCamera(size, 'fisheye', values), board, views[view], unpackPose(pose)),
    { shared: packCamera(start.camera), poses: start.cameraFromBoard.map(packPose) },
  );
  return { camera: unpackCamera(size, 'fisheye', shared), cameraFromBoard: poses.map((pose) => unpackPose(pose)) };
}

/** Each view gives the right camera's pose; the one that suits most views is taken, so a bad view does no harm. */
export function joinCameras({ left, right }: Pair<MonoFit>, board: Board, views: readonly Pair<Corners>[]): StereoFit {
  const leftFromBoard = left.cameraFromBoard;
  const candidates = leftFromBoard.map((pose, n) => {
    const rightFromLeft = compose(right.cameraFromBoard[n], invert(pose));
    const errors = views.map((view, m) =>
      rmsPixels(reproject(right.camera, board, thin(view.right), compose(rightFromLeft, leftFromBoard[m]))),
    );
    return { rightFromLeft, error: median(errors) };
  });
  const [{ rightFromLeft }] = candidates.sort((a, b) => a.error - b.error);
  return { lens: 'fisheye', calibration: { left: left.camera, right: right.camera, rightFromLeft }, leftFromBoard };
}

interface Problem {
  readonly residuals: ViewResiduals;
  readonly start: Bundle;
  unpackRig(values: readonly number[]): StereoCalibration;
}

function poseProblem(fit: StereoFit, lens: LensModel, board: Board, views: readonly Pair<Corners>[]): Problem {
  const { calibration } = fit;
  const [left, right] = [calibration.left, calibration.right].map((camera) => packCamera(convertCamera(camera, lens)));
  const unpackRig = (values: readonly number[]): StereoCalibration => ({
    left: unpackCamera(calibration.left, lens, values),
    right: unpackCamera(calibration.right, lens, values, left.length),
    rightFromLeft: unpackPose(values, 2 * left.length),
  });
  return {
    residuals: (values, pose, view) => reprojectPair(unpackRig(values), board, views[view], unpackPose(pose)),
    start: {
      shared: [...left, ...right, ...packPose(calibration.rightFromLeft)],
      poses: fit.leftFromBoard.map(packPose),
    },
    unpackRig,
  };
}

/** Refines both lenses, the pose between them and every board pose together. */
export function fitStereo(from: StereoFit, lens: LensModel, board: Board, views: readonly Pair<Corners>[]): StereoFit {
  const { residuals, start, unpackRig } = poseProblem(from, lens, board, views);
  const { shared, poses } = adjustBundle(residuals, start);
  return { lens, calibration: unpackRig(shared), leftFromBoard: poses.map((pose) => unpackPose(pose)) };
}

export const thinViews = (views: readonly Pair<Corners>[]): Pair<Corners>[] =>
  views.map(({ left, right }) => ({ left: thin(left), right: thin(right) }));

/** One standard deviation of the left focal length, as a share of it. Depth is uncertain by about as much. */
export function focalUncertainty(fit: StereoFit, board: Board, views: readonly Pair<Corners>[]): number {
  const { residuals, start } = poseProblem(fit, fit.lens, board, views);
  const count = views.reduce((sum, { left, right }) => sum + 2 * (left.length + right.length), 0);
  return (Math.sqrt(costOf(residuals, start) / count) * sensitivityOf(residuals, start, 0)) / fit.calibration.left.fx;
}
