import { sample } from '../../imaging/image.ts';
import type { Plane } from '../filters.ts';
import type { BoardLayout } from './board.ts';
import { type CornerFrame, frameOf, Lattice, type LatticePoint } from './lattice.ts';
import { refineCorner } from './subpixel.ts';

/** The refinement's radius in squares. Outer squares are often cut short; a marker's bits begin nearer still. */
const REACH: Record<BoardLayout['kind'], number> = { chessboard: 0.35, charuco: 0.25 };
/** A corner that the search found may be somewhat soiled. One that is only predicted has to be clean. */
const MAX_ASYMMETRY = { found: 0.35, predicted: 0.2 };
const MIN_CONTRAST = 6;

/** Whether the four squares around a corner have the colours that its place in the lattice demands. */
function coloursAlternate(image: Plane, { column, row, pixel }: LatticePoint, frame: CornerFrame, at: number): boolean {
  const { across, down } = frame;
  const grey = (a: number, b: number): number =>
    sample(image, pixel[0] + at * (a * across[0] + b * down[0]), pixel[1] + at * (a * across[1] + b * down[1]));
  const sign = (column + row) % 2 === 0 ? 1 : -1;
  const [dark, light] = [
    [grey(1, sign), grey(-1, -sign)],
    [grey(-1, sign), grey(1, -sign)],
  ];
  const contrast = Math.max(...light) - Math.min(...dark);
  return Math.min(...light) - Math.max(...dark) > Math.max(MIN_CONTRAST, contrast / 3);
}

/** Refines each corner in the full image, then adds those that the search missed but their neighbours foretell. */
export function completeLattice(image: Plane, rough: Lattice, kind: BoardLayout['kind']): Lattice {
  const reach = REACH[kind];
  const lattice = new Lattice();
  for (const point of rough.points) {
    const map = rough.localMap(point.column, point.row);
    const refined = map && refineCorner(image, { ...frameOf(map), centre: point.pixel }, reach);
    if (refined && refined.asymmetry < MAX_ASYMMETRY.found) lattice.add({ ...point, pixel: refined.pixel });
  }

  function predict(column: number, row: number): LatticePoint | undefined {
    const map = lattice.at(column, row) ? undefined : lattice.localMap(column, row);
    if (!map) return undefined;
    const frame = frameOf(map);
    const refined = refineCorner(image, frame, reach);
    if (!refined || !(refined.asymmetry < MAX_ASYMMETRY.predicted)) return undefined;
    const point = { column, row, pixel: refined.pixel };
    return coloursAlternate(image, point, frame, kind === 'charuco' ? 0.09 : 0.2) ? point : undefined;
  }

  const queue = lattice.points;
  for (const { column, row } of queue) {
    for (const step of [-1, 1]) {
      for (const point of [predict(column + step, row), predict(column, row + step)]) {
        if (!point) continue;
        lattice.add(point);
        queue.push(point);
      }
    }
  }
  return lattice;
}
