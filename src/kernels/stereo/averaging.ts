// One-dimensional filters that make a row of sub-pixel disparities. `step` is the distance between taps in bytes, so
// each serves both along a row and across rows.
import { FRACTION_BITS, INVALID, ONE_PIXEL } from './level';
import { addProduct, distance16, divide16 } from './vectors';

/** A neighbour's weight, or 0 where its whole disparity is more than 1 from `whole`. */
function weightIfClose(wholes: usize, weights: usize, whole: v128): v128 {
  return v128.andnot(v128.load(weights), i16x8.gt_s(distance16(v128.load(wholes), whole), i16x8.splat(1)));
}

/** The weighted mean of five pixels, without those of another surface. Its weight is a fifth of theirs, rounded up. */
export function averageRow(
  width: i32,
  step: i32,
  wholes: usize,
  values: usize,
  weights: usize,
  means: usize,
  meanWeights: usize,
): void {
  let at = 0;
  do {
    const whole = v128.load(wholes + at);
    const own = v128.load(weights + at);
    const a = weightIfClose(wholes + at - 2 * step, weights + at - 2 * step, whole);
    const b = weightIfClose(wholes + at - step, weights + at - step, whole);
    const c = weightIfClose(wholes + at + step, weights + at + step, whole);
    const d = weightIfClose(wholes + at + 2 * step, weights + at + 2 * step, whole);
    const total = i16x8.add(i16x8.add(i16x8.add(a, b), i16x8.add(c, d)), own);
    // The sum wraps around on the way, but ends as five weighted offsets of at most three pixels, which fit 16 bits.
    const origin = i16x8.shl(whole, FRACTION_BITS);
    let sum = i16x8.sub(i16x8.mul(own, v128.load(values + at)), i16x8.mul(total, origin));
    sum = addProduct(addProduct(sum, a, v128.load(values + at - 2 * step)), b, v128.load(values + at - step));
    sum = addProduct(addProduct(sum, c, v128.load(values + at + step)), d, v128.load(values + at + 2 * step));
    const isInvalid = i16x8.shr_s(whole, 15);
    const fifth = i16x8.shr_u(addProduct(i16x8.splat(255), total, i16x8.splat(51)), 8);
    v128.store(means + at, v128.bitselect(i16x8.splat(INVALID), i16x8.add(origin, divide16(sum, total)), isInvalid));
    v128.store(meanWeights + at, v128.andnot(fifth, isInvalid));
    at += 16;
  } while (at < 2 * width);
}

/** Opposite neighbours count while their offsets from the pixel cancel within this, and are no larger than MAX_RISE. */
const MAX_BEND: i16 = 20;
const MAX_RISE: i16 = 4 * ONE_PIXEL;
/** In units of 2⁻¹⁵. */
const ONE_FIFTH: i16 = 6554;

function isWithin(values: v128, limit: i16): v128 {
  return i16x8.le_u(i16x8.abs(values), i16x8.splat(limit));
}

function pullOfPair(at: usize, reach: i32, own: v128): v128 {
  const rise = i16x8.sub_sat_s(v128.load(at - reach), own);
  const bend = i16x8.add_sat_s(rise, i16x8.sub_sat_s(v128.load(at + reach), own));
  return v128.and(bend, v128.and(isWithin(bend, MAX_BEND), isWithin(rise, MAX_RISE)));
}

/** The mean of the pixel and two pairs of opposite neighbours. Pairs leave a slanted plane as it is, up to its edge. */
export function flattenRow(width: i32, step: i32, values: usize, out: usize): void {
  let at = 0;
  do {
    const own = v128.load(values + at);
    const pull = i16x8.add(pullOfPair(values + at, step, own), pullOfPair(values + at, 2 * step, own));
    v128.store(out + at, i16x8.add(own, i16x8.q15mulr_sat_s(pull, i16x8.splat(ONE_FIFTH))));
    at += 16;
  } while (at < 2 * width);
}
