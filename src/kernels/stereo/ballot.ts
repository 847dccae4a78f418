// A weighted median for eight pixels at once. A ballot is a list of entries: a vector of values, then one of weights.
const WEIGHTS = 16;
export const ENTRY_BYTES = 32;

/** Where a value is invalid, its weight becomes 0. Returns the weights that count. */
export function castVote(entry: usize, values: v128, weights: v128): v128 {
  const counted = v128.andnot(weights, i16x8.shr_s(values, 15));
  v128.store(entry, values);
  v128.store(entry, counted, WEIGHTS);
  return counted;
}

/** The total weight of the values above `limit`. */
export function weightAbove(entry: usize, end: usize, limit: v128): v128 {
  let total = i16x8.splat(0);
  do {
    total = i16x8.add(total, v128.and(i16x8.gt_s(v128.load(entry), limit), v128.load(entry, WEIGHTS)));
    entry += ENTRY_BYTES;
  } while (entry < end);
  return total;
}

/** The lowest value with at most `half` of the weight above it, by bisection. Only the lanes in `wanted` get one. */
export function weightedMedian(ballot: usize, end: usize, half: v128, wanted: v128): v128 {
  let low = v128.load(ballot);
  let high = low;
  for (let entry = ballot; entry < end; entry += ENTRY_BYTES) {
    // INVALID is the largest value when unsigned and the smallest when signed, so it drops out of both.
    low = i16x8.min_u(low, v128.load(entry));
    high = i16x8.max_s(high, v128.load(entry));
  }
  while (v128.any_true(v128.and(wanted, i16x8.gt_s(high, low)))) {
    const middle = i16x8.add(low, i16x8.shr_u(i16x8.sub(high, low), 1));
    const tooLow = i16x8.gt_s(weightAbove(ballot, end, middle), half);
    low = v128.bitselect(i16x8.sub(middle, tooLow), low, tooLow);
    high = v128.bitselect(high, middle, tooLow);
  }
  return low;
}
