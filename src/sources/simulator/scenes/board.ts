import type { BoardLayout } from '../../../calibration/board/board.ts';
import { boardBitmap } from '../../../calibration/board/print.ts';
import { createRandom } from '../../../geometry/random.ts';
import type { Transform } from '../../../geometry/transform.ts';
import { downward } from '../poses.ts';
import { type Bitmap, printed, type Scene, type SceneObject } from '../scene.ts';
import { onTable, overhead, table } from './table.ts';

/** Any black-and-white target. `cell` and the white `margin` are in metres. */
export interface BoardPattern {
  readonly bitmap: Bitmap;
  readonly cell: number;
  readonly margin: number;
}

/** The very pattern that users print, with a margin of one square. */
export function boardPattern(layout: BoardLayout, square: number): BoardPattern {
  const bitmap = boardBitmap(layout);
  return { bitmap, cell: (square * (layout.rows + 1)) / bitmap.length, margin: square };
}

/** By inner corners. */
function chessboard(columns = 9, rows = 6, square = 0.03): BoardPattern {
  return boardPattern({ kind: 'chessboard', columns, rows }, square);
}

/** The pose is that of the pattern's centre: x right, y down, z into the board. */
export function board(worldFromBoard: Transform, { bitmap, cell, margin }: BoardPattern = chessboard()): SceneObject {
  return { ...printed(worldFromBoard, bitmap, cell, margin), role: 'board' };
}

/** Face up on the table, on a plate of 5 mm. */
export const BOARD_ON_TABLE = downward(onTable(0, 0, 0.005), [0, 0, 0.1]);

export interface BoardOptions {
  readonly seed?: number;
  readonly pattern?: BoardPattern;
  readonly worldFromBoard?: Transform;
}

/** A calibration board over the table, which is 0.9 m below the camera. */
export function boardScene({ seed = 1, pattern, worldFromBoard = BOARD_ON_TABLE }: BoardOptions = {}): Scene {
  const random = createRandom(seed);
  return { objects: [table(random), board(worldFromBoard, pattern)], worldFromCamera: overhead(random, 0.9) };
}
