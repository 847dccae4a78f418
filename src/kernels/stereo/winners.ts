import { INVALID, Level, TILE } from './level';
import { disparityOf, SLOT_BYTES, SUMS, Tile } from './tile';

/** Writes the cost and lead of 16 pixels, and returns the winners' numbers among the candidates. */
function rankCandidates(level: Level, pixel: i32, firstSums: usize, endSums: usize): v128 {
  const all = i8x16.splat(-1);
  let best = all;
  let bestBeforeLast = all;
  let rival = all;
  let lastWon = i8x16.splat(0);
  let winner = lastWon;
  let number = lastWon;
  for (let at = firstSums; at < endSums; at += SLOT_BYTES) {
    const sum = v128.load(at);
    const newBest = i8x16.min_u(best, sum);
    const lost = i8x16.eq(newBest, best);
    winner = i8x16.max_u(winner, v128.andnot(number, lost));
    // The candidates on either side of the winner belong to its own valley and are no rivals.
    rival = v128.bitselect(i8x16.min_u(rival, v128.or(sum, lastWon)), bestBeforeLast, lost);
    bestBeforeLast = best;
    best = newBest;
    lastWon = v128.xor(lost, all);
    number = i8x16.sub(number, all);
  }
  v128.store(level.cost + pixel, best);
  v128.store(level.lead + pixel, i8x16.sub(rival, best));
  return winner;
}

export function pickWinners(level: Level, tile: Tile, work: usize): void {
  const first = tile.firstSlot;
  const end = tile.endSlot;
  const columns = min(TILE, level.width - tile.x);
  for (let row = 0; row < min(TILE, level.height - tile.y); row++) {
    const pixel = (tile.y + row) * level.stride + tile.x;
    const winners = level.winner + 2 * pixel;
    v128.store(work, rankCandidates(level, pixel, first + SUMS + 16 * row, end + SUMS + 16 * row));
    for (let x = 0; x < columns; x++) {
      store<i16>(winners + 2 * x, first < end ? disparityOf(first + <i32>load<u8>(work + x) * SLOT_BYTES) : INVALID);
    }
  }
}

/**
 * The left-right check. Of all left pixels that claim one right pixel, the cheapest gets it; those more than a
 * disparity away from that one are hidden in the right view, or wrong. `claims` has an i32 per right pixel.
 */
export function checkLeftRight(level: Level, y: i32, claims: usize): void {
  const width = level.width;
  const winners = level.winner + 2 * y * level.stride;
  const costs = level.cost + y * level.stride;
  memory.fill(claims, 0xff, 4 * width);
  for (let x = 0; x < width; x++) {
    const disparity = <i32>load<u16>(winners + 2 * x);
    // Unsigned, INVALID lies outside the image too.
    if (disparity > x) continue;
    const claim = claims + 4 * (x - disparity);
    store<u32>(claim, min<u32>(load<u32>(claim), ((<u32>load<u8>(costs + x)) << 16) | disparity));
  }
  for (let x = 0; x < width; x++) {
    const disparity = <i32>load<u16>(winners + 2 * x);
    if (disparity > x || <u32>(<i32>load<u16>(claims + 4 * (x - disparity)) - disparity + 1) > 2) {
      store<i16>(winners + 2 * x, INVALID);
    }
  }
}
