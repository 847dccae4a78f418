// A board as a calibrated pair sees it.
import type { RectifiedCamera, StereoCalibration } from '../../geometry/camera.ts';
import { minimize } from '../../geometry/least-squares.ts';
import { NO_ROTATION } from '../../geometry/rotation.ts';
import { compose, type Transform } from '../../geometry/transform.ts';
import type { Pair } from '../../imaging/image.ts';
import type { Board, BoardView, Corner } from './board.ts';
import { estimateBoardPose, packPose, reproject, rmsPixels, unpackPose } from './pose.ts';

export type CornerPair = Pair<readonly Corner[]>;

export const cornersOf = ({ left, right }: Pair<BoardView>): CornerPair => ({
  left: left.corners,
  right: right.corners,
});

export function rectifiedRig({ width, height, focal, cx, cy, baseline, doffs }: RectifiedCamera): StereoCalibration {
  const left = { width, height, fx: focal, fy: focal, cx, cy, model: 'radtan', distortion: [] } as const;
  return {
    left,
    right: { ...left, cx: cx + doffs },
    rightFromLeft: { rotation: NO_ROTATION, translation: [-baseline, 0, 0] },
  };
}

export function reprojectPair(
  rig: StereoCalibration,
  board: Board,
  view: CornerPair,
  leftFromBoard: Transform,
): number[] {
  return reproject(rig.left, board, view.left, leftFromBoard).concat(
    reproject(rig.right, board, view.right, compose(rig.rightFromLeft, leftFromBoard)),
  );
}

/** The pose in the left camera of a board whose size is known. */
export function locateBoard(rig: StereoCalibration, board: Board, view: CornerPair): Transform | undefined {
  const start = estimateBoardPose(rig.left, board, view.left);
  return (
    start &&
    unpackPose(minimize((pose) => reprojectPair(rig, board, view, unpackPose(pose)), packPose(start)).parameters)
  );
}

export interface BoardMeasurement {
  readonly width: number;
  readonly height: number;
  /** The reprojection error in pixels that is left with the size free: a test of the camera's calibration. */
  readonly rms: number;
}

/** The board's size as the baseline alone gives it. The size in `board` is only where the search starts. */
export function measureBoard(rig: StereoCalibration, board: Board, view: CornerPair): BoardMeasurement | undefined {
  const start = estimateBoardPose(rig.left, board, view.left);
  if (!start) return undefined;
  const errors = (values: readonly number[]): number[] =>
    reprojectPair(rig, { ...board, width: values[6], height: values[7] }, view, unpackPose(values));
  const { parameters } = minimize(errors, [...packPose(start), board.width, board.height], 100);
  return { width: Math.abs(parameters[6]), height: Math.abs(parameters[7]), rms: rmsPixels(errors(parameters)) };
}
