// A front carries 16 paths' costs from one tile to the next, whose candidates may differ. Each entry is a vector and
// then its disparity; the last has the largest i32. Inside a tile the costs are a plain list of vectors, the "state".
import { disparityOf, MAX_CANDIDATES, Tile } from './tile';

const DISPARITY = 16;
const ENTRY_BYTES = 32;
export const FRONT_BYTES = (MAX_CANDIDATES + 1) * ENTRY_BYTES;
export const STATE_BYTES = (MAX_CANDIDATES + 1) * 16;

export function clearFront(front: usize): void {
  store<i32>(front, i32.MAX_VALUE, DISPARITY);
}

/** A candidate that the last tile did not have can only be reached by a jump, or from its neighbours. */
export function enter(front: usize, tile: Tile, state: usize): void {
  const unreachable = i8x16.splat(-1);
  const count = tile.count;
  for (let candidate = 0; candidate < count; candidate++, state += 16) {
    const disparity = disparityOf(tile, candidate);
    while (load<i32>(front, DISPARITY) < disparity) front += ENTRY_BYTES;
    const isKnown = load<i32>(front, DISPARITY) === disparity;
    v128.store(state, v128.or(v128.load(front), i32x4.splat(<i32>isKnown - 1)));
    front += <i32>isKnown * ENTRY_BYTES;
  }
  v128.store(state, unreachable);
}

export function leave(state: usize, lowest: v128, tile: Tile, front: usize): void {
  const count = tile.count;
  for (let candidate = 0; candidate < count; candidate++, state += 16, front += ENTRY_BYTES) {
    v128.store(front, i8x16.sub(v128.load(state), lowest));
    store<i32>(front, disparityOf(tile, candidate), DISPARITY);
  }
  clearFront(front);
}
