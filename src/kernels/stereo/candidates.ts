import { Level, TILE } from './level';
import { DISPARITY, MAX_CANDIDATES, SLOT_BYTES, Tile } from './tile';

/** Coarse pixels around a tile whose winners count too: an edge or a thin part may lie a little off there. */
const REACH = 2;
/** Disparities to either side of twice a coarse winner. */
const BAND = 2;

function addCandidate(tile: Tile, disparity: i32): void {
  store<i32>(tile.endSlot, disparity, DISPARITY);
  tile.endSlot += SLOT_BYTES;
}

/** Sets one byte per disparity that won anywhere in or around the tile. Invalid pixels mark the byte before. */
function markCoarseWinners(coarser: Level, tile: Tile, marks: usize): void {
  const side = TILE / 2 + 2 * REACH;
  memory.fill(marks, 0, coarser.maxDisparity + 1);
  let row = coarser.winner + 2 * ((tile.y / 2 - REACH) * coarser.stride + tile.x / 2 - REACH);
  for (let y = 0; y < side; y++, row += 2 * coarser.stride) {
    for (let x = 0; x < side; x++) store<u8>(marks + max(<i32>load<i16>(row + 2 * x), -1), 1);
  }
}

/** Fills the tile's slots with the disparities worth testing. A single coarse pixel is enough to nominate one. */
export function chooseCandidates(level: Level, tile: Tile, work: usize): void {
  tile.endSlot = tile.firstSlot;
  // Past this, the whole tile would lie left of the right image.
  const last = min(level.maxDisparity, tile.x + TILE - 1);
  const coarser = level.coarser;
  if (!coarser) {
    for (let disparity = level.minDisparity; disparity <= last; disparity++) addCandidate(tile, disparity);
    return;
  }
  const marks = work + 1;
  markCoarseWinners(coarser, tile, marks);
  const full = tile.firstSlot + MAX_CANDIDATES * SLOT_BYTES;
  let next = level.minDisparity;
  for (let coarse = coarser.minDisparity; coarse <= coarser.maxDisparity; coarse++) {
    if (!load<u8>(marks + coarse)) continue;
    const end = min(2 * coarse + BAND, last);
    for (next = max(next, 2 * coarse - BAND); next <= end && tile.endSlot < full; next++) addCandidate(tile, next);
  }
}
