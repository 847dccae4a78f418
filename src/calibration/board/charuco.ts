// A ChArUco board has a marker in every white square, counted along the rows, so a part of it is enough.
import { applyHomography, fitHomography } from '../../geometry/homography.ts';
import type { Mat3 } from '../../geometry/rotation.ts';
import type { Vec2 } from '../../geometry/vector.ts';
import { sample } from '../../imaging/image.ts';
import type { Plane } from '../filters.ts';
import type { BoardLayout, Corner } from './board.ts';
import type { Lattice } from './lattice.ts';
import { MARKER_CODES } from './marker-codes.ts';

/** A white square of the lattice, by its top left corner. */
interface Square {
  readonly column: number;
  readonly row: number;
  readonly map: Mat3;
}

/** A marker's side as a share of a square's. Boards differ, so each is tried. */
const MARKER_SHARES = [0.7, 0.75, 0.8, 0.65, 0.6, 0.55, 0.5];
const MARKER_SIZES = Object.keys(MARKER_CODES).map(Number);
/** Two markers that agree by chance are too likely among so many tries; three are not. */
const MIN_MARKERS = 3;
const MAX_SQUARES_READ = 24;
const MIN_CORNERS = 12;
const UNIT_SQUARE: Vec2[] = [
  [0, 0],
  [1, 0],
  [1, 1],
  [0, 1],
];

export const MAX_MARKERS = MARKER_CODES[4].length;
export const markerCount = ({ columns, rows }: BoardLayout): number => Math.floor(((columns + 1) * (rows + 1)) / 2);

/** The square that holds a marker, counted from the board's top left square. */
export function squareOfMarker({ columns }: BoardLayout, id: number): Vec2 {
  const row = Math.floor((2 * id + 1) / (columns + 1));
  const firstInRow = Math.floor((row * (columns + 1)) / 2);
  return [2 * (id - firstInRow) + 1 - (row % 2), row];
}

function whiteSquares(lattice: Lattice, quarterTurns: number): Square[] {
  const squares = lattice.points.flatMap(({ column, row }) => {
    if ((column + row + quarterTurns) % 2 === 0) return [];
    const corners = UNIT_SQUARE.map(([x, y]) => lattice.at(column + x, row + y)).filter((pixel) => pixel !== undefined);
    const map = corners.length === 4 ? fitHomography(UNIT_SQUARE, corners) : undefined;
    return map ? [{ column, row, map }] : [];
  });
  return squares.filter((_, index) => index % Math.ceil(squares.length / MAX_SQUARES_READ) === 0);
}

/** The marker's number, or -1. No bit is corrected: enough other markers are there to vote. */
function readMarker(image: Plane, { map }: Square, size: number, share: number): number {
  const place = (cell: number): number => 0.5 + (share * (cell - (size - 1) / 2)) / (size + 2);
  const cells = Array.from({ length: size * size }, (_, n) =>
    sample(image, ...applyHomography(map, place(n % size), place(Math.floor(n / size)))),
  );
  const threshold = (Math.min(...cells) + Math.max(...cells)) / 2;
  return MARKER_CODES[size].indexOf(cells.reduce((code, grey) => 2 * code + Number(grey > threshold), 0));
}

/** Where most markers put the board's first inner corner, and how many do. */
function vote(layout: BoardLayout, squares: readonly Square[], ids: readonly number[]): { first: Vec2; votes: number } {
  const firsts = squares.flatMap(({ column, row }, index): Vec2[] => {
    if (ids[index] < 0 || ids[index] >= markerCount(layout)) return [];
    const [x, y] = squareOfMarker(layout, ids[index]);
    return [[column - x + 1, row - y + 1]];
  });
  const tallies = firsts.map((first) => ({
    first,
    votes: firsts.filter(([x, y]) => x === first[0] && y === first[1]).length,
  }));
  // A board of another width numbers its rows otherwise: its markers then disagree from row to row.
  return tallies.find(({ votes }) => votes > 0.7 * firsts.length) ?? { first: [0, 0], votes: 0 };
}

export function numberCharuco(image: Plane, lattice: Lattice, layout: BoardLayout): Corner[] | undefined {
  const turns = lattice.turns().map((turned, quarters) => ({ turned, squares: whiteSquares(turned, quarters) }));
  for (const share of MARKER_SHARES) {
    for (const size of MARKER_SIZES) {
      for (const { turned, squares } of turns) {
        const ids = squares.map((square) => readMarker(image, square, size, share));
        const { first, votes } = vote(layout, squares, ids);
        if (votes < MIN_MARKERS) continue;
        const corners = turned.window(...first, layout.columns, layout.rows);
        return corners.length >= Math.max(MIN_CORNERS, 0.9 * turned.points.length) ? corners : undefined;
      }
    }
  }
  return undefined;
}
