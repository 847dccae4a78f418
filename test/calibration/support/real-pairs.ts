import { readdirSync } from 'node:fs';
import { boardOfSquares } from '../../../src/calibration/board/board.ts';
import { detectBoardPair } from '../../../src/calibration/board/detect.ts';
import type { StereoView } from '../../../src/calibration/camera/calibrate.ts';
import type { StereoCalibration } from '../../../src/geometry/camera.ts';
import { mean } from '../../../src/geometry/statistics.ts';
import type { Image, Pair } from '../../../src/imaging/image.ts';
import { readImage } from '../../../src/imaging/image-file.ts';
import { createRectifier } from '../../../src/stereo/rectifier.ts';
import { dataPath } from '../../support/needs.ts';

export const CHESSBOARD_SET = 'calibration/opencv-chessboard';
/** In squares: their size is not on record. */
export const REAL_BOARD = boardOfSquares({ kind: 'chessboard', columns: 9, rows: 6 }, 1);

/** The board in each of OpenCV's sample pairs, after `prepare`. Rectification may crop it out of a pair. */
export async function realViews(prepare = (pair: Pair<Image>): Pair<Image> => pair): Promise<StereoView[]> {
  const views: StereoView[] = [];
  for (const name of readdirSync(dataPath(CHESSBOARD_SET)).filter((each) => each.startsWith('left'))) {
    const read = (side: string): Promise<Image> => readImage(dataPath(CHESSBOARD_SET, name.replace('left', side)));
    const { left, right } = detectBoardPair(
      prepare({ left: await read('left'), right: await read('right') }),
      REAL_BOARD,
    );
    if (left.view && right.view) views.push({ name, left: left.view, right: right.view });
  }
  return views;
}

/** The mean row difference of the corners, found anew in the images as `stereogate depth` rectifies them. */
export async function rectifiedRowError(calibration: StereoCalibration): Promise<number> {
  const views = await realViews(createRectifier(calibration));
  return mean(
    views.flatMap(({ left, right }) =>
      left.corners.map(({ id, pixel }) => Math.abs(pixel[1] - right.corners[id].pixel[1])),
    ),
  );
}
