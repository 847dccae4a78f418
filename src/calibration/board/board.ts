import type { Vec2, Vec3 } from '../../geometry/vector.ts';

export const BOARD_KINDS = ['chessboard', 'charuco'] as const;

/** Inner corners along one side. */
export const BOARD_SIDE = { min: 3, max: 60 } as const;

/** What is printed on a board. It has one square more than inner corners each way; the top left square is black. */
export interface BoardLayout {
  readonly kind: (typeof BOARD_KINDS)[number];
  /** Inner corners. */
  readonly columns: number;
  readonly rows: number;
}

export interface Board extends BoardLayout {
  /** Metres over all squares, without the white margin. */
  readonly width: number;
  readonly height: number;
}

export interface Corner {
  /** Counts along the rows from the top left inner corner. */
  readonly id: number;
  readonly pixel: Vec2;
}

/** A board as one image shows it. */
export interface BoardView {
  readonly corners: readonly Corner[];
  /** The standard deviation of the edges' blur in pixels, in the worse of the board's two directions. */
  readonly blur: number;
  /** The white squares are saturated. */
  readonly overexposed: boolean;
}

export function boardOfSquares(layout: BoardLayout, square: number): Board {
  return { ...layout, width: square * (layout.columns + 1), height: square * (layout.rows + 1) };
}

/** The board's frame: origin in the centre, x along the rows, y down the columns, z into the board. */
export function boardPoint({ columns, rows, width, height }: Board, id: number): Vec3 {
  const column = id % columns;
  const row = Math.floor(id / columns);
  return [width * ((column + 1) / (columns + 1) - 0.5), height * ((row + 1) / (rows + 1) - 0.5), 0];
}

/** A chessboard that looks the same after half a turn shows no unique frame. */
export const isSymmetric = ({ kind, columns, rows }: BoardLayout): boolean =>
  kind === 'chessboard' && (columns + rows) % 2 === 0;

export const describeBoard = ({ kind, columns, rows }: BoardLayout): string =>
  `${kind === 'charuco' ? 'ChArUco board' : 'chessboard'} of ${columns}x${rows} inner corners`;
