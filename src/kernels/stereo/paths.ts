// Semi-global aggregation (Hirschmüller 2008) with one pixel per lane: 16 parallel paths cross a tile together, so no
// minimum is ever taken across lanes. Horizontal paths run on the transposed tile.
import { enter, leave, STATE_BYTES } from './front';
import { Level, TILE } from './level';
import { slopePenalty, writeJumpPenalties } from './penalties';
import { RUN_UP, SLOT_BYTES, SUMS, Tile } from './tile';
import { transpose } from './vectors';

// Offsets in `work`, which starts with the paths' state.
const JUMPS = STATE_BYTES;
const JUMPS_BY_ROW = JUMPS + 16 * TILE;

/** What a step does with its result. Each call names one outright, so inlining removes the test. */
enum Sums {
  Leave = 0,
  Start = 1,
  Add = 2,
}

/** Advances 16 paths by one pixel, and returns their new lowest costs. */
function step(state: usize, endState: usize, costs: usize, use: Sums, lowest: v128, slope: v128, jump: v128): v128 {
  let below = i8x16.splat(-1);
  let here = v128.load(state);
  let newLowest = below;
  do {
    const above = v128.load(state, 16);
    const cheapest = i8x16.min_u(here, i8x16.add_sat_u(i8x16.min_u(below, above), slope));
    const path = i8x16.add(i8x16.min_u(i8x16.sub(cheapest, lowest), jump), v128.load(costs));
    v128.store(state, path);
    if (use === Sums.Start) v128.store(costs, path, SUMS);
    if (use === Sums.Add) v128.store(costs, i8x16.add_sat_u(path, v128.load(costs, SUMS)), SUMS);
    newLowest = i8x16.min_u(newLowest, path);
    below = here;
    here = above;
    costs += SLOT_BYTES;
    state += 16;
  } while (state < endState);
  return newLowest;
}

/** Steps through the rows or columns from `first` to just before `end`, up or down, and returns the lowest costs. */
function walk(count: i32, slots: usize, first: i32, end: i32, use: Sums, lowest: v128, slope: v128, work: usize): v128 {
  let line = first;
  do {
    const jump = v128.load(work + 16 * line, JUMPS);
    lowest = inline.always(step(work, work + 16 * count, slots + 16 * line, use, lowest, slope, jump));
    line += first < end ? 1 : -1;
  } while (line !== end);
  return lowest;
}

/** The first path: it starts the sums. `slots` are by rows. */
export function pathDownward(level: Level, tile: Tile, slots: usize, front: usize, work: usize): void {
  const count = tile.count;
  const slope = slopePenalty(level);
  writeJumpPenalties(level, tile.x, tile.y, -level.stride, TILE, work + JUMPS);
  enter(front, tile, work);
  const lowest = inline.always(walk(count, slots, 0, TILE, Sums.Start, i8x16.splat(0), slope, work));
  leave(work, lowest, tile, front);
}

/** Starts afresh under each tile, which lets the search finish an image in one sweep from the top. */
export function pathUpward(level: Level, tile: Tile, slots: usize, work: usize): void {
  const count = tile.count;
  const slope = slopePenalty(level);
  writeJumpPenalties(level, tile.x, tile.y, level.stride, TILE + RUN_UP, work + JUMPS);
  for (let candidate = 0; candidate < count; candidate++) v128.store(work + 16 * candidate, i8x16.splat(0));
  v128.store(work + 16 * count, i8x16.splat(-1));
  const lowest = inline.always(
    walk(count, slots, TILE + RUN_UP - 1, TILE - 1, Sums.Leave, i8x16.splat(0), slope, work),
  );
  inline.always(walk(count, slots, TILE - 1, -1, Sums.Add, lowest, slope, work));
}

/** `direction` is 1 for rightward and -1 for leftward. */
export function pathSideways(level: Level, tile: Tile, direction: i32, front: usize, work: usize): void {
  const count = tile.count;
  const slots = tile.slots;
  const slope = slopePenalty(level);
  writeJumpPenalties(level, tile.x, tile.y, -direction, TILE, work + JUMPS_BY_ROW);
  transpose(work + JUMPS_BY_ROW, work + JUMPS);
  enter(front, tile, work);
  const first = direction > 0 ? 0 : TILE - 1;
  const lowest = inline.always(
    walk(count, slots, first, first + direction * TILE, Sums.Add, i8x16.splat(0), slope, work),
  );
  leave(work, lowest, tile, front);
}
