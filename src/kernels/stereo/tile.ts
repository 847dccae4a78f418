import { TILE } from './level';

/** A candidate's number must fit a byte lane. */
export const MAX_CANDIDATES = 256;
/** The upward path starts this many rows below its tile, so that it arrives with an opinion. */
export const RUN_UP = 2;

// A slot holds one candidate's costs in one tile and, SUMS further on, their sums over the paths so far. Both come as
// one vector per row or, transposed, one per column.
export const SUMS = 16 * (TILE + RUN_UP);
/** Ends with a spare vector, so that the slots' rows do not crowd into a few cache sets. */
export const SLOT_BYTES = SUMS + 16 * TILE + 16;

/** 16 x 16 pixels that share one list of candidate disparities. The list follows the record: 16 bits each, rising. */
@unmanaged
export class Tile {
  x: i32;
  y: i32;
  count: i32;
  /** By columns. */
  slots: usize;
}
export const TILE_BYTES = <i32>offsetof<Tile>() + 2 * MAX_CANDIDATES;

export function candidatesOf(tile: Tile): usize {
  return changetype<usize>(tile) + offsetof<Tile>();
}

export function disparityOf(tile: Tile, candidate: i32): i32 {
  return load<u16>(candidatesOf(tile) + 2 * candidate);
}
