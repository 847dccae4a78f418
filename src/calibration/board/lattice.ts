import { applyHomography, fitHomography } from '../../geometry/homography.ts';
import type { Mat3 } from '../../geometry/rotation.ts';
import type { Vec2 } from '../../geometry/vector.ts';
import type { Corner } from './board.ts';

export interface LatticePoint {
  readonly column: number;
  readonly row: number;
  readonly pixel: Vec2;
}

/** Columns and rows stay far below this. */
const KEY_STRIDE = 1 << 15;

/**
 * Corners that are known to be neighbours, numbered from an arbitrary one. The square from (0, 0) to (1, 1) is dark,
 * and the rows' direction is clockwise of the columns', as on a board seen from its front.
 */
export class Lattice {
  private readonly byPlace = new Map<number, LatticePoint>();

  constructor(points: readonly LatticePoint[] = []) {
    for (const point of points) this.add(point);
  }

  get points(): LatticePoint[] {
    return [...this.byPlace.values()];
  }

  add(point: LatticePoint): void {
    this.byPlace.set(point.row * KEY_STRIDE + point.column, point);
  }

  at(column: number, row: number): Vec2 | undefined {
    return this.byPlace.get(row * KEY_STRIDE + column)?.pixel;
  }

  bounds(): { left: number; top: number; columns: number; rows: number } {
    const [columns, rows] = [this.points.map(({ column }) => column), this.points.map(({ row }) => row)];
    const [left, top] = [Math.min(...columns), Math.min(...rows)];
    return { left, top, columns: Math.max(...columns) - left + 1, rows: Math.max(...rows) - top + 1 };
  }

  /** The same corners, numbered as if the board had been turned by a quarter. The colour of (0, 0) changes. */
  turned(): Lattice {
    return new Lattice(this.points.map(({ column, row, pixel }) => ({ column: row, row: -column, pixel })));
  }

  /** The four ways to number the lattice, by quarter turns. */
  turns(): Lattice[] {
    const once = this.turned();
    return [this, once, once.turned(), once.turned().turned()];
  }

  /** The corners inside a board whose first corner is at (left, top). */
  window(left: number, top: number, columns: number, rows: number): Corner[] {
    return Array.from({ length: columns * rows }).flatMap((_, id) => {
      const pixel = this.at(left + (id % columns), top + Math.floor(id / columns));
      return pixel ? [{ id, pixel }] : [];
    });
  }

  /** Maps offsets from a place, in squares, to pixels. Only near corners count, so that a lens may bend the rows. */
  localMap(column: number, row: number): Mat3 | undefined {
    const [offsets, pixels]: Vec2[][] = [[], []];
    for (let down = -2; down <= 2; down++) {
      for (let across = -2; across <= 2; across++) {
        const pixel = this.at(column + across, row + down);
        if (!pixel) continue;
        offsets.push([across, down]);
        pixels.push(pixel);
      }
    }
    return fitHomography(offsets, pixels);
  }
}

/** Where a local map puts its corner, and the sides of one square there, in pixels. */
export interface CornerFrame {
  readonly centre: Vec2;
  readonly across: Vec2;
  readonly down: Vec2;
}

export function frameOf(map: Mat3): CornerFrame {
  const side = (x: number, y: number): Vec2 => {
    const [ahead, behind] = [applyHomography(map, x, y), applyHomography(map, -x, -y)];
    return [ahead[0] - behind[0], ahead[1] - behind[1]];
  };
  return { centre: applyHomography(map, 0, 0), across: side(0.5, 0), down: side(0, 0.5) };
}
