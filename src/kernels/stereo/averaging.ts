// One-dimensional filters that make a row of sub-pixel disparities. `step` is the distance between taps in bytes, so
// each serves both along a row and across rows.
import { FRACTION_BITS, INVALID, ONE_PIXEL } from './level';
import { distance16, divide16 } from './vectors';

/**
 * The weighted mean of five pixels, without those whose whole disparity is more than 1 from the middle one's. Its
 * weight is a fifth of theirs, rounded up.
 */
export function averageRow(
  width: i32,
  step: i32,
  wholes: usize,
  values: usize,
  weights: usize,
  means: usize,
  meanWeights: usize,
): void {
  const one = i16x8.splat(1);
  for (let at = 0; at < 2 * width; at += 16) {
    const whole = v128.load(wholes + at);
    // Values lie at most three pixels from this origin, so five weighted offsets fit 16 bits.
    const origin = i16x8.shl(whole, FRACTION_BITS);
    let sum = i16x8.splat(0);
    let total = sum;
    for (let tap = at - 2 * step; tap <= at + 2 * step; tap += step) {
      const weight = v128.andnot(v128.load(weights + tap), i16x8.gt_s(distance16(v128.load(wholes + tap), whole), one));
      sum = i16x8.add(sum, i16x8.mul(weight, i16x8.sub(v128.load(values + tap), origin)));
      total = i16x8.add(total, weight);
    }
    const isInvalid = i16x8.shr_s(whole, 15);
    const fifth = i16x8.shr_u(i16x8.add(i16x8.mul(total, i16x8.splat(51)), i16x8.splat(255)), 8);
    v128.store(means + at, v128.bitselect(i16x8.splat(INVALID), i16x8.add(origin, divide16(sum, total)), isInvalid));
    v128.store(meanWeights + at, v128.andnot(fifth, isInvalid));
  }
}

/** Opposite neighbours count while their offsets from the pixel cancel within this, and are no larger than MAX_RISE. */
const MAX_BEND: i16 = 24;
const MAX_RISE: i16 = 4 * ONE_PIXEL;
/** In units of 2⁻¹⁵. */
const ONE_FIFTH: i16 = 6554;

function isWithin(values: v128, limit: i16): v128 {
  return i16x8.le_u(i16x8.abs(values), i16x8.splat(limit));
}

/** The mean of the pixel and two pairs of opposite neighbours. Pairs leave a slanted plane as it is, up to its edge. */
export function flattenRow(width: i32, step: i32, values: usize, out: usize): void {
  for (let at = 0; at < 2 * width; at += 16) {
    const own = v128.load(values + at);
    let pull = i16x8.splat(0);
    for (let reach = step; reach <= 2 * step; reach += step) {
      const rise = i16x8.sub_sat_s(v128.load(values + at - reach), own);
      const bend = i16x8.add_sat_s(rise, i16x8.sub_sat_s(v128.load(values + at + reach), own));
      pull = i16x8.add(pull, v128.and(bend, v128.and(isWithin(bend, MAX_BEND), isWithin(rise, MAX_RISE))));
    }
    v128.store(out + at, i16x8.add(own, i16x8.q15mulr_sat_s(pull, i16x8.splat(ONE_FIFTH))));
  }
}
