// Semi-global aggregation (Hirschmüller 2008) with one pixel per lane: 16 parallel paths cross a tile together, so no
// minimum is ever taken across lanes. Horizontal paths run on the transposed tile.
import { Level, TILE } from './level';
import {
  COSTS,
  disparityOf,
  MAX_CANDIDATES,
  PATH,
  RUN_UP,
  SLOT_BYTES,
  SUMS,
  Tile,
  TURNED_COSTS,
  TURNED_SUMS,
} from './tile';
import { distance8, transpose } from './vectors';

/** P1: the penalty for moving to the next candidate. */
const SLOPE_PENALTY: i8 = 20;
/** P2: the penalty for any other move. It falls by 2 per grey level of contrast, as depth edges are mostly visible. */
const MAX_JUMP_PENALTY: i8 = 70;
const MIN_JUMP_PENALTY: i8 = 12;

// A front carries the paths' costs from one tile to the next, whose candidates may differ. Each entry is a vector and,
// at FRONT_DISPARITY, its disparity; the last has the largest i32.
const FRONT_DISPARITY = 16;
const FRONT_ENTRY = 32;
export const FRONT_BYTES = (MAX_CANDIDATES + 1) * FRONT_ENTRY;

export function clearFront(front: usize): void {
  store<i32>(front, i32.MAX_VALUE, FRONT_DISPARITY);
}

/** A candidate that the last tile did not have can only be reached by a jump or from its neighbours. */
function enter(front: usize, tile: Tile): void {
  const unreachable = i8x16.splat(-1);
  for (let slot = tile.firstSlot; slot < tile.endSlot; slot += SLOT_BYTES) {
    const disparity = disparityOf(slot);
    while (load<i32>(front, FRONT_DISPARITY) < disparity) front += FRONT_ENTRY;
    v128.store(slot, load<i32>(front, FRONT_DISPARITY) === disparity ? v128.load(front) : unreachable, PATH);
  }
  v128.store(tile.endSlot, unreachable, PATH);
}

function leave(tile: Tile, front: usize, lowest: v128): void {
  for (let slot = tile.firstSlot; slot < tile.endSlot; slot += SLOT_BYTES, front += FRONT_ENTRY) {
    v128.store(front, i8x16.sub(v128.load(slot, PATH), lowest));
    store<i32>(front, disparityOf(slot), FRONT_DISPARITY);
  }
  clearFront(front);
}

function jumpPenalties(pixels: usize, before: usize): v128 {
  const contrast = distance8(v128.load(pixels), v128.load(before));
  const lowered = i8x16.sub_sat_u(i8x16.splat(MAX_JUMP_PENALTY), i8x16.add_sat_u(contrast, contrast));
  return i8x16.max_u(lowered, i8x16.splat(MIN_JUMP_PENALTY));
}

/** What a step does with its result. Each call names one outright, so inlining removes the test. */
enum Sums {
  Leave = 0,
  Start = 1,
  Add = 2,
}

/** Advances 16 paths by one pixel, and returns their new lowest costs. `costs` and `sums` are offsets in a slot. */
function step(firstSlot: usize, endSlot: usize, costs: i32, sums: i32, use: Sums, lowest: v128, jump: v128): v128 {
  const slope = i8x16.splat(SLOPE_PENALTY);
  let below = i8x16.splat(-1);
  let here = v128.load(firstSlot, PATH);
  let newLowest = below;
  for (let slot = firstSlot; slot < endSlot; slot += SLOT_BYTES) {
    const above = v128.load(slot, PATH + SLOT_BYTES);
    const cheapest = i8x16.min_u(here, i8x16.add_sat_u(i8x16.min_u(below, above), slope));
    const path = i8x16.add(i8x16.min_u(i8x16.sub(cheapest, lowest), jump), v128.load(slot + costs));
    v128.store(slot, path, PATH);
    if (use === Sums.Start) v128.store(slot + sums, path);
    if (use === Sums.Add) v128.store(slot + sums, i8x16.add_sat_u(path, v128.load(slot + sums)));
    newLowest = i8x16.min_u(newLowest, path);
    below = here;
    here = above;
  }
  return newLowest;
}

/** Writes one vector of penalties per column to `work`, for a path that comes from the pixel at offset `before`. */
function turnPenalties(level: Level, tile: Tile, before: i32, work: usize): void {
  const byRow = work + 16 * TILE;
  let pixels = level.left + tile.y * level.stride + tile.x;
  for (let row = 0; row < TILE; row++, pixels += level.stride) {
    v128.store(byRow + 16 * row, jumpPenalties(pixels, pixels + before));
  }
  transpose(byRow, work);
}

// The four paths, in the order in which they must run.

export function pathRightward(level: Level, tile: Tile, front: usize, work: usize): void {
  const first = tile.firstSlot;
  const end = tile.endSlot;
  for (let slot = first; slot < end; slot += SLOT_BYTES) transpose(slot + COSTS, slot + TURNED_COSTS);
  turnPenalties(level, tile, -1, work);
  enter(front, tile);
  let lowest = i8x16.splat(0);
  for (let at = 0; at < 16 * TILE; at += 16) {
    const jump = v128.load(work + at);
    lowest = inline.always(step(first, end, TURNED_COSTS + at, TURNED_SUMS + at, Sums.Start, lowest, jump));
  }
  leave(tile, front, lowest);
}

export function pathLeftward(level: Level, tile: Tile, front: usize, work: usize): void {
  const first = tile.firstSlot;
  const end = tile.endSlot;
  turnPenalties(level, tile, 1, work);
  enter(front, tile);
  let lowest = i8x16.splat(0);
  for (let at = 16 * (TILE - 1); at >= 0; at -= 16) {
    const jump = v128.load(work + at);
    lowest = inline.always(step(first, end, TURNED_COSTS + at, TURNED_SUMS + at, Sums.Add, lowest, jump));
  }
  leave(tile, front, lowest);
  for (let slot = first; slot < end; slot += SLOT_BYTES) transpose(slot + TURNED_SUMS, slot + SUMS);
}

export function pathDownward(level: Level, tile: Tile, front: usize): void {
  const first = tile.firstSlot;
  const end = tile.endSlot;
  enter(front, tile);
  let lowest = i8x16.splat(0);
  let pixels = level.left + tile.y * level.stride + tile.x;
  for (let at = 0; at < 16 * TILE; at += 16, pixels += level.stride) {
    const jump = jumpPenalties(pixels, pixels - level.stride);
    lowest = inline.always(step(first, end, COSTS + at, SUMS + at, Sums.Add, lowest, jump));
  }
  leave(tile, front, lowest);
}

/** Starts afresh under each tile, which lets the search finish an image in one sweep from the top. */
export function pathUpward(level: Level, tile: Tile): void {
  const first = tile.firstSlot;
  const end = tile.endSlot;
  let lowest = i8x16.splat(0);
  for (let slot = first; slot < end; slot += SLOT_BYTES) v128.store(slot, lowest, PATH);
  v128.store(end, i8x16.splat(-1), PATH);
  let pixels = level.left + (tile.y + TILE + RUN_UP - 1) * level.stride + tile.x;
  for (let at = 16 * (TILE + RUN_UP - 1); at >= 0; at -= 16, pixels -= level.stride) {
    const jump = jumpPenalties(pixels, pixels + level.stride);
    if (at < 16 * TILE) lowest = inline.always(step(first, end, COSTS + at, SUMS + at, Sums.Add, lowest, jump));
    else lowest = inline.always(step(first, end, COSTS + at, 0, Sums.Leave, lowest, jump));
  }
}
