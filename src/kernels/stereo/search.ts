import { chooseCandidates } from './candidates';
import { describeLeft, describeRight, LEFT_BYTES, RIGHT_BYTES } from './census';
import { computeCosts } from './costs';
import { Level, MAX_WIDTH, TILE } from './level';
import { clearFront, FRONT_BYTES, pathDownward, pathLeftward, pathRightward, pathUpward } from './paths';
import { MAX_CANDIDATES, RUN_UP, SLOT_BYTES, Tile } from './tile';
import { checkLeftRight, pickWinners } from './winners';

// Offsets in a thread's scratch memory. A downward front per tile column follows, then the slots.
const WORK = 0;
const LEFT = WORK + 4 * MAX_WIDTH;
const RIGHT = LEFT + LEFT_BYTES;
const TILES = RIGHT + RIGHT_BYTES;
const SIDE_FRONT = TILES + (MAX_WIDTH / TILE) * <i32>offsetof<Tile>();
const DOWN_FRONTS = SIDE_FRONT + FRONT_BYTES;

function countColumns(width: i32): i32 {
  return (width + TILE - 1) / TILE;
}

/** For the worst case, in which every tile has every candidate. Pages that are never touched cost no memory. */
export function scratchBytes(width: i32): i32 {
  return DOWN_FRONTS + countColumns(width) * (FRONT_BYTES + MAX_CANDIDATES * SLOT_BYTES) + SLOT_BYTES;
}

function tileAt(scratch: usize, column: i32): Tile {
  return changetype<Tile>(scratch + TILES + column * <i32>offsetof<Tile>());
}

function searchTileRow(level: Level, y: i32, scratch: usize): void {
  const columns = countColumns(level.width);
  // The coarsest level only nominates, and three paths do that as well as four.
  const upward = level.coarser !== null;
  const rows = upward ? TILE + RUN_UP : TILE;
  describeRight(level, y, rows, scratch + RIGHT);

  clearFront(scratch + SIDE_FRONT);
  for (let column = 0; column < columns; column++) {
    const tile = tileAt(scratch, column);
    tile.x = column * TILE;
    tile.y = y;
    tile.firstSlot = column > 0 ? tileAt(scratch, column - 1).endSlot : scratch + DOWN_FRONTS + columns * FRONT_BYTES;
    chooseCandidates(level, tile, scratch + WORK);
    describeLeft(level, tile.x, y, rows, scratch + LEFT);
    computeCosts(level, tile, rows, scratch + LEFT, scratch + RIGHT);
    pathRightward(level, tile, scratch + SIDE_FRONT, scratch + WORK);
  }

  clearFront(scratch + SIDE_FRONT);
  for (let column = columns - 1; column >= 0; column--) {
    const tile = tileAt(scratch, column);
    pathLeftward(level, tile, scratch + SIDE_FRONT, scratch + WORK);
    pathDownward(level, tile, scratch + DOWN_FRONTS + column * FRONT_BYTES);
    if (upward) pathUpward(level, tile);
    pickWinners(level, tile, scratch + WORK);
  }
  for (let row = y; row < min(y + TILE, level.height); row++) checkLeftRight(level, row, scratch + WORK);
}

/** Finds the winners of a stripe of rows. `top` is a multiple of TILE, and the downward paths start there. */
export function search(level: Level, top: i32, bottom: i32, scratch: usize): void {
  for (let column = 0; column < countColumns(level.width); column++) {
    clearFront(scratch + DOWN_FRONTS + column * FRONT_BYTES);
  }
  for (let y = top; y < bottom; y += TILE) searchTileRow(level, y, scratch);
}
