// Hand-eye calibration from stereo views of a board, which can also check the board's size and the camera.
import type { RectifiedCamera } from '../../geometry/camera.ts';
import { median } from '../../geometry/statistics.ts';
import { compose, invert, type Transform } from '../../geometry/transform.ts';
import type { Board } from '../board/board.ts';
import { type CornerPair, locateBoard, measureBoard, rectifiedRig, reprojectPair } from '../board/locate.ts';
import { rmsPixels } from '../board/pose.ts';
import { calibrateHandEye, type HandEyeResult, type HandEyeSetup } from './calibrate.ts';
import type { Refusal } from './refusal.ts';
import { robotLink, type Sample } from './solve.ts';

export interface RobotView {
  readonly name: string;
  readonly baseFromFlange: Transform;
  /** In the rectified images. */
  readonly corners: CornerPair;
}

export interface ViewsResult extends HandEyeResult {
  /** The RMS distance between the corners seen and those that robot poses and calibration predict, in pixels. */
  readonly pixelError: number;
}

/** A sound stereo calibration measures a board to about a third of this; a printer's "fit to page" is off by more. */
const SIZE_TOLERANCE = 0.01;
/** Pixels RMS. Above this the board does not fit the camera's own calibration. */
const MAX_BOARD_ERROR = 1;

export function sizeAgrees(given: Board, measured: { width: number; height: number }): boolean {
  return (['width', 'height'] as const).every((side) => Math.abs(given[side] / measured[side] - 1) <= SIZE_TOLERANCE);
}

function checkBoard(views: readonly RobotView[], board: Board, camera: RectifiedCamera): Refusal | undefined {
  const measurements = views.flatMap(({ corners }) => measureBoard(rectifiedRig(camera), board, corners) ?? []);
  const [width, height, rms] = (['width', 'height', 'rms'] as const).map((key) =>
    median(measurements.map((each) => each[key])),
  );
  if (!(rms <= MAX_BOARD_ERROR)) {
    return {
      reason: 'invalid',
      cause: `the board does not fit the camera's own calibration (${rms.toFixed(1)} px): calibrate the camera first`,
      advice: 'Also check that the board is flat.',
    };
  }
  if (sizeAgrees(board, { width, height })) return undefined;
  return {
    reason: 'boardSize',
    cause:
      `grid_width and grid_height say ${Number(board.width.toFixed(4))} x ${Number(board.height.toFixed(4))} m, ` +
      `but the board measures ${width.toFixed(4)} x ${height.toFixed(4)} m in stereo`,
    advice: 'Measure the print over all its squares. If the values are right, calibrate the camera.',
  };
}

export function calibrateFromViews(
  views: readonly RobotView[],
  board: Board,
  camera: RectifiedCamera,
  setup: HandEyeSetup,
): ViewsResult | Refusal {
  const unfit = checkBoard(views, board, camera);
  if (unfit) return unfit;
  const rig = rectifiedRig(camera);
  const samples = views.flatMap((view): (Sample & RobotView)[] => {
    const cameraFromTarget = locateBoard(rig, board, view.corners);
    return cameraFromTarget ? [{ ...view, cameraFromTarget }] : [];
  });
  const result = calibrateHandEye(samples, setup);
  if ('cause' in result) return result;
  const errors = samples
    .filter((_, index) => result.poses[index].used)
    .flatMap((sample) => {
      const predicted = compose(invert(compose(robotLink(sample, setup), result.camera)), result.target);
      return reprojectPair(rig, board, sample.corners, predicted);
    });
  return { ...result, pixelError: rmsPixels(errors) };
}
