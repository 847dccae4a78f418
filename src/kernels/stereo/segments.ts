// The `seg` filter: connected regions by union-find over runs, which are far fewer than pixels.
import { INVALID, ONE_PIXEL, Surface, TILE } from './level';
import { distance16 } from './vectors';

/** Neighbours belong to one region while their disparities differ by no more than this. */
const MAX_STEP: i16 = 2 * ONE_PIXEL;

/** A stretch of connected pixels in one row, or of invalid ones. It ends where the next begins. */
@unmanaged
class Run {
  /** The address of its first disparity. */
  start: usize;
  /** For the root of a region, minus its pixel count; for any other run, the address of one nearer the root. */
  parent: i32;
}
const RUN_BYTES = <i32>offsetof<Run>();

function runAt(address: usize): Run {
  return changetype<Run>(address);
}

function rootOf(run: usize): usize {
  let root = run;
  while (runAt(root).parent > 0) root = runAt(root).parent;
  if (root !== run) runAt(run).parent = <i32>root;
  return root;
}

/** The larger region takes the smaller, which keeps the way to a root short. */
function join(a: usize, b: usize): void {
  const rootA = rootOf(a);
  const rootB = rootOf(b);
  if (rootA === rootB) return;
  const aIsLarger = runAt(rootA).parent < runAt(rootB).parent;
  const larger = aIsLarger ? rootA : rootB;
  const smaller = aIsLarger ? rootB : rootA;
  runAt(larger).parent += runAt(smaller).parent;
  runAt(smaller).parent = <i32>larger;
}

function areApart(a: usize, b: usize): v128 {
  return i16x8.lt_u(i16x8.splat(MAX_STEP), distance16(v128.load(a), v128.load(b)));
}

/** One bit for each of 16 pixels that is not connected with its neighbour `before` bytes earlier. */
function breaks(at: usize, before: i32): i32 {
  return i8x16.bitmask(i8x16.narrow_i16x8_s(areApart(at, at - before), areApart(at + 16, at + 16 - before)));
}

/** Appends a row's runs at `free`, and one more to mark their end. The invalid margin ends the last run. */
function findRuns(row: usize, width: i32, free: usize): usize {
  runAt(free).start = row - 2;
  for (let at = row; at <= row + 2 * width; at += 2 * TILE) {
    for (let bits = breaks(at, 2); bits !== 0; bits &= bits - 1) {
      const start = at + 2 * ctz(bits);
      runAt(free).parent = -(<i32>(start - runAt(free).start) >> 1);
      free += RUN_BYTES;
      runAt(free).start = start;
    }
  }
  runAt(free).parent = -1;
  runAt(free + RUN_BYTES).start = usize.MAX_VALUE;
  return free + 2 * RUN_BYTES;
}

/** Joins the runs of a row with those of the row above. Only a link that begins a run or follows a gap can be new. */
function joinRows(row: usize, width: i32, pitch: i32, above: usize, below: usize): void {
  for (let at = row; at < row + 2 * width; at += 2 * TILE) {
    const isInvalid = i8x16.bitmask(i8x16.narrow_i16x8_s(v128.load(at), v128.load(at, 16)));
    const isFresh = breaks(at, 2) | breaks(at - pitch, 2) | breaks(at - 2, pitch);
    for (let bits = isFresh & ~(breaks(at, pitch) | isInvalid); bits !== 0; bits &= bits - 1) {
      const link = at + 2 * ctz(bits);
      while (runAt(below + RUN_BYTES).start <= link) below += RUN_BYTES;
      while (runAt(above + RUN_BYTES).start <= link - pitch) above += RUN_BYTES;
      join(above, below);
    }
  }
}

/** Invalidates regions of fewer than `minPixels`. `runs` has room for a run per pixel and three more per row. */
export function removeSmallRegions(surface: Surface, minPixels: i32, runs: usize): void {
  const level = surface.level;
  const pitch = 2 * level.stride;
  let above = runs;
  let free = runs;
  for (let y = 0; y < level.height; y++) {
    const row = surface.disparity + y * pitch;
    const below = free;
    free = findRuns(row, level.width, free);
    if (y > 0) joinRows(row, level.width, pitch, above, below);
    above = below;
  }
  for (let run = runs; run < free; run += RUN_BYTES) {
    const start = runAt(run).start;
    if (start === usize.MAX_VALUE || load<i16>(start) < 0 || -runAt(rootOf(run)).parent >= minPixels) continue;
    for (let at = start; at < runAt(run + RUN_BYTES).start; at += 2) store<i16>(at, INVALID);
  }
}
