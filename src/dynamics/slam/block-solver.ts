import { accumulate, invertSymmetric, product } from '../matrix.ts';

const SIDE = 6;

/** A symmetric system of 6x6 blocks, most of them zero, as a pose graph gives. */
export class BlockSystem {
  /** For each block row, its non-zero blocks by column. Both triangles are kept. */
  private readonly rows: Map<number, Float64Array>[];
  readonly right: Float64Array[];

  constructor(size: number) {
    this.rows = Array.from({ length: size }, () => new Map());
    this.right = Array.from({ length: size }, () => new Float64Array(SIDE));
  }

  block(row: number, column: number): Float64Array {
    const block = this.rows[row].get(column) ?? new Float64Array(SIDE * SIDE);
    this.rows[row].set(column, block);
    return block;
  }

  /**
   * Gaussian elimination that takes the least connected unknowns first, so that a graph of chains and loops stays
   * sparse. Uses the system up. Undefined unless it is positive definite.
   */
  solve(): Float64Array[] | undefined {
    const order: number[] = [];
    const remaining = new Set(this.rows.keys());
    for (let degree = 1; remaining.size > 0; degree++) {
      for (const pivot of remaining) {
        if (this.rows[pivot].size > degree) continue;
        if (!this.eliminate(pivot)) return undefined;
        remaining.delete(pivot);
        order.push(pivot);
      }
    }
    for (const pivot of order.reverse()) {
      for (const [column, block] of this.rows[pivot])
        accumulate(this.right[pivot], product(block, this.right[column], SIDE), -1);
    }
    return this.right;
  }

  private eliminate(pivot: number): boolean {
    const row = this.rows[pivot];
    const inverse = invertSymmetric(this.block(pivot, pivot), SIDE);
    if (!inverse) return false;
    row.delete(pivot);
    for (const [column, block] of row) row.set(column, product(inverse, block, SIDE));
    this.right[pivot] = product(inverse, this.right[pivot], SIDE);
    for (const other of row.keys()) {
      const factor = this.block(other, pivot);
      this.rows[other].delete(pivot);
      for (const [column, block] of row) accumulate(this.block(other, column), product(factor, block, SIDE), -1);
      accumulate(this.right[other], product(factor, this.right[pivot], SIDE), -1);
    }
    return true;
  }
}
