import type { BoardLayout, Corner } from './board.ts';
import type { Lattice } from './lattice.ts';

interface Placement {
  readonly corners: Corner[];
  readonly startsDark: boolean;
}

/** Every place in the lattice where all the board's corners are present. */
function placements(lattice: Lattice, quarterTurns: number, { columns, rows }: BoardLayout): Placement[] {
  const bounds = lattice.bounds();
  const found: Placement[] = [];
  for (let top = bounds.top; top + rows <= bounds.top + bounds.rows; top++) {
    for (let left = bounds.left; left + columns <= bounds.left + bounds.columns; left++) {
      const corners = lattice.window(left, top, columns, rows);
      if (corners.length === columns * rows) found.push({ corners, startsDark: (left + top + quarterTurns) % 2 === 0 });
    }
  }
  return found;
}

/** How far the board's rows run to the right in the image. */
const rightwards = ({ corners }: Placement, columns: number): number =>
  corners[columns - 1].pixel[0] - corners[0].pixel[0];

/** Numbers a whole chessboard. Where the colours leave a choice, the rows run to the right. */
export function numberChessboard(lattice: Lattice, layout: BoardLayout): Corner[] | undefined {
  const found = lattice.turns().flatMap((turned, quarterTurns) => placements(turned, quarterTurns, layout));
  // The board itself fits once per turn. More means a larger board, in which the place would be a guess.
  if (found.length !== (layout.columns === layout.rows ? 4 : 2)) return undefined;
  return found.sort(
    (a, b) =>
      Number(b.startsDark) - Number(a.startsDark) || rightwards(b, layout.columns) - rightwards(a, layout.columns),
  )[0].corners;
}

/** Renumbers one view of a symmetric board to run as another does. The two cameras of a pair are nearly parallel. */
export function numberAlike(corners: readonly Corner[], model: readonly Corner[], layout: BoardLayout): Corner[] {
  const { columns, rows } = layout;
  const halfTurn = (id: number): number => columns * rows - 1 - id;
  const quarterTurn = (id: number): number => (id % columns) * columns + columns - 1 - Math.floor(id / columns);
  const turns = [(id: number): number => id, halfTurn];
  if (columns === rows) turns.push(quarterTurn, (id) => halfTurn(quarterTurn(id)));
  const mismatch = (turn: (id: number) => number): number =>
    model.reduce(
      (sum, { id, pixel: [x, y] }) =>
        sum + (corners[turn(id)].pixel[0] - x) ** 2 + (corners[turn(id)].pixel[1] - y) ** 2,
      0,
    );
  const [best] = turns.sort((a, b) => mismatch(a) - mismatch(b));
  return model.map(({ id }) => ({ id, pixel: corners[best(id)].pixel }));
}
