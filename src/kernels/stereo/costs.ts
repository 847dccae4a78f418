import { LEFT_BITS, LEFT_MASKS, LEFT_ROW, LEFT_SLOPE, RIGHT_PLANE } from './census';
import { Level, TILE } from './level';
import { COSTS, disparityOf, SLOT_BYTES, Tile } from './tile';
import { distance8 } from './vectors';

/** Slopes separate near misses, which a census cannot. The cap keeps a change of exposure from mattering. */
const MAX_SLOPE_COST: i8 = 3;

function pixelCosts(left: usize, right: usize): v128 {
  const a = v128.and(v128.xor(v128.load(left, LEFT_BITS), v128.load(right)), v128.load(left, LEFT_MASKS));
  const b = v128.and(
    v128.xor(v128.load(left, LEFT_BITS + 16), v128.load(right, RIGHT_PLANE)),
    v128.load(left, LEFT_MASKS + 16),
  );
  const c = v128.and(
    v128.xor(v128.load(left, LEFT_BITS + 32), v128.load(right, 2 * RIGHT_PLANE)),
    v128.load(left, LEFT_MASKS + 32),
  );
  // A carry-save adder counts three bytes' bits with two population counts, the dearest operation here.
  const odd = v128.xor(a, b);
  const ones = i8x16.popcnt(v128.xor(odd, c));
  const twos = i8x16.popcnt(v128.or(v128.and(a, b), v128.and(odd, c)));
  const slopes = distance8(v128.load(left, LEFT_SLOPE), v128.load(right, 3 * RIGHT_PLANE));
  return i8x16.add(i8x16.add(ones, i8x16.min_u(slopes, i8x16.splat(MAX_SLOPE_COST))), i8x16.add(twos, twos));
}

/** A cost is the pixel's own plus the mean of those above and below it: 0 to 54. */
export function computeCosts(level: Level, tile: Tile, rows: i32, left: usize, right: usize): void {
  const stride = level.stride;
  const endSlot = tile.endSlot;
  for (let slot = tile.firstSlot; slot < endSlot; slot += SLOT_BYTES) {
    let own = left + LEFT_ROW;
    let partner = right + TILE + tile.x - disparityOf(slot) + stride;
    let above = inline.always(pixelCosts(left, partner - stride));
    let here = inline.always(pixelCosts(own, partner));
    for (let at = slot; at < slot + 16 * rows; at += 16) {
      own += LEFT_ROW;
      partner += stride;
      const below = inline.always(pixelCosts(own, partner));
      v128.store(at, i8x16.add(here, i8x16.avgr_u(above, below)), COSTS);
      above = here;
      here = below;
    }
  }
}
