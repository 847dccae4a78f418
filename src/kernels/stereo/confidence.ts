// Rates each pixel with a network of one hidden layer, in 16-bit integers. `src/stereo/confidence-model.ts` describes
// its weights; here each is repeated across a vector.
import { EVIDENCE_KINDS, gatherEvidence } from './evidence';
import { INVALID, Surface, TILE } from './level';
import { clamp16, divide16, load16, store16, storeNarrow, widen } from './vectors';

const UNITS = 12;
/** Units that are summed together, each in a register of its own. */
const GROUP = 4;
// The model has a row of UNITS weights for the biases, for each kind of evidence and for each output, then the
// outputs' biases.
const ROW = 16 * UNITS;
const ODDS_ROW = (1 + EVIDENCE_KINDS) * ROW;
const ERROR_ROW = ODDS_ROW + ROW;
const OUTPUT_BIASES = ERROR_ROW + ROW;

/** Both outputs count 1/256: of the natural logarithm of the odds, and of an error step. */
const OUTPUT_BITS = 8;
const MAX_LOG_ODDS: i16 = 8 * 256;
const MIN_ERROR: i16 = 2;
const MAX_ERROR: i16 = 8;

function addProduct(sum: v128, input: v128, weight: v128): v128 {
  return i16x8.add(sum, i16x8.mul(input, weight));
}

/** Writes the activations of GROUP units for eight pixels. */
function activateGroup(weights: usize, evidence: usize, out: usize): void {
  let a = v128.load(weights);
  let b = v128.load(weights, 16);
  let c = v128.load(weights, 32);
  let d = v128.load(weights, 48);
  for (let at = evidence; at < evidence + 16 * EVIDENCE_KINDS; at += 16) {
    weights += ROW;
    const input = widen(at);
    a = addProduct(a, input, v128.load(weights));
    b = addProduct(b, input, v128.load(weights, 16));
    c = addProduct(c, input, v128.load(weights, 32));
    d = addProduct(d, input, v128.load(weights, 48));
  }
  const zero = i16x8.splat(0);
  v128.store(out, i16x8.max_s(a, zero));
  v128.store(out, i16x8.max_s(b, zero), 16);
  v128.store(out, i16x8.max_s(c, zero), 32);
  v128.store(out, i16x8.max_s(d, zero), 48);
}

function output(activations: usize, weights: usize, bias: v128): v128 {
  let sum = bias;
  for (let at = 0; at < ROW; at += 16) {
    sum = i16x8.add_sat_s(sum, i16x8.q15mulr_sat_s(v128.load(activations + at), v128.load(weights + at)));
  }
  return sum;
}

/** 255 / (1 + e⁻ᶻ), with e⁻ᶻ as (1 − z/64)⁶⁴. Odds below even give 0, because no `minconf` keeps them. */
function probability(logOdds: v128): v128 {
  let against = i16x8.sub(i16x8.splat(i16.MAX_VALUE), i16x8.shl(clamp16(logOdds, 0, MAX_LOG_ODDS), 9 - OUTPUT_BITS));
  for (let squaring = 0; squaring < 6; squaring++) against = i16x8.q15mulr_sat_s(against, against);
  const doubt = divide16(against, i16x8.add(i16x8.splat(130), i16x8.shr_u(against, 8)));
  return v128.andnot(i16x8.sub(i16x8.splat(255), doubt), i16x8.shr_s(logOdds, 15));
}

/** Writes a row's confidence and error, and invalidates the disparities below `minConfidence`. */
export function rateRow(surface: Surface, y: i32, model: usize, minConfidence: i16, evidence: usize): void {
  const activations = evidence + 16 * EVIDENCE_KINDS;
  const start = y * surface.level.stride;
  for (let x = 0; x < surface.level.width; x += 8) {
    const pixel = start + x;
    if (x % TILE === 0) gatherEvidence(surface, pixel, evidence);
    for (let at = 0; at < ROW; at += 16 * GROUP) activateGroup(model + at, evidence + (x % TILE), activations + at);
    const confidence = probability(output(activations, model + ODDS_ROW, v128.load(model, OUTPUT_BIASES)));
    const error = i16x8.shr_s(
      output(activations, model + ERROR_ROW, v128.load(model, OUTPUT_BIASES + 16)),
      OUTPUT_BITS,
    );
    const isDoubtful = i16x8.lt_s(confidence, i16x8.splat(minConfidence));
    store16(
      surface.disparity,
      pixel,
      v128.bitselect(i16x8.splat(INVALID), load16(surface.disparity, pixel), isDoubtful),
    );
    storeNarrow(surface.confidence + pixel, confidence);
    storeNarrow(surface.error + pixel, clamp16(error, MIN_ERROR, MAX_ERROR));
  }
}
