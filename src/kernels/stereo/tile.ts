import { TILE } from './level';

/** A candidate's number must fit a byte lane. */
export const MAX_CANDIDATES = 256;
/** The upward path starts this many rows below its tile, so that it arrives with an opinion. */
export const RUN_UP = 4;

// A slot holds all that is known about one candidate disparity in one tile, in vectors of 16 pixels. At these offsets:
/** One vector per row. */
export const COSTS = 0;
/** One vector per column, for the horizontal paths. */
export const TURNED_COSTS = COSTS + 16 * (TILE + RUN_UP);
export const TURNED_SUMS = TURNED_COSTS + 16 * TILE;
/** One vector per row. Takes the place of the turned costs, which are spent by then. */
export const SUMS = TURNED_COSTS;
/** The running path's cost at its latest step. */
export const PATH = TURNED_SUMS + 16 * TILE;
/** An i32. */
export const DISPARITY = PATH + 16;
export const SLOT_BYTES = DISPARITY + 16;

/** 16 x 16 pixels that share one list of candidates, in rising order. */
@unmanaged
export class Tile {
  x: i32;
  y: i32;
  firstSlot: usize;
  endSlot: usize;
}

export function disparityOf(slot: usize): i32 {
  return load<i32>(slot, DISPARITY);
}
