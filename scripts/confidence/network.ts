// Trains the small network of src/kernels/stereo/confidence.ts, and rounds it to that kernel's integers.
import { createRandom } from '../../src/geometry/random.ts';
import { clamp, mean, rootMeanSquare } from '../../src/geometry/statistics.ts';
import { ERROR_STEP } from '../../src/stereo/types.ts';

export interface Sample {
  readonly evidence: Uint8Array;
  /** How far the disparity is from the truth, in pixels. */
  readonly miss: number;
  /** Whether the surface shows nothing but noise there. Then `miss` teaches nothing. */
  readonly blank: boolean;
  /** From a photograph, not a simulation. */
  readonly real: boolean;
}

// As in the kernel.
const UNITS = 8;
const OUTPUTS = 3;
const OUTPUT_ONE = 256;
const ERROR_STEPS = { min: 2, max: 8 };
const I16_MAX = 32767;

/** The stated error is this many times the expected miss, so that three errors cover nearly all but the mismatches. */
const ERROR_PER_MISS = 2;
/** Up to a confidence of 0.95. Above it lie most pixels, and they would drown the bands in which a stated share can be far off. */
const CALIBRATED_LOG_ODDS = 3;
const ERROR_LOSS_WEIGHT = 0.01;
const ITERATIONS = 8000;
const BATCH = 256;
const LEARNING_RATE = 0.01;
/** Keeps the network from learning the quirks of the few scenes that it sees. */
const WEIGHT_DECAY = 1e-4;

/** Each unit has a bias and a weight per input; each output (odds, error, blankness) a bias and one per unit. */
type Layer = number[][];

const createLayer = (rows: number, inputs: number, draw: () => number): Layer =>
  Array.from({ length: rows }, () => Array.from({ length: 1 + inputs }, draw));

function weigh(row: number[], inputs: number[]): number {
  let sum = row[0];
  for (let index = 0; index < inputs.length; index++) sum += row[index + 1] * inputs[index];
  return sum;
}

function accumulate(row: number[], slope: number, inputs: number[]): void {
  row[0] += slope;
  for (let index = 0; index < inputs.length; index++) row[index + 1] += slope * inputs[index];
}

interface Network {
  readonly hidden: Layer;
  readonly outputs: Layer;
}

const sigmoid = (logOdds: number): number => 1 / (1 + Math.exp(-logOdds));

/** Cross-entropy for the odds and the blankness, and a squared loss for the error. */
function lossSlopes([logOdds, error, blankness]: number[], { miss, blank }: Sample): number[] {
  if (blank) return [0, 0, sigmoid(blankness) - 1];
  const tolerance = 3 * ERROR_STEP * clamp(Math.floor(error), ERROR_STEPS.min, ERROR_STEPS.max);
  const wanted = (ERROR_PER_MISS * Math.min(miss, 3 * ERROR_STEP * ERROR_STEPS.max)) / ERROR_STEP;
  return [sigmoid(logOdds) - Number(miss <= tolerance), ERROR_LOSS_WEIGHT * (error - wanted), sigmoid(blankness)];
}

function backPropagate({ hidden, outputs }: Network, gradient: Network, inputs: number[], sample: Sample): void {
  const units = hidden.map((row) => Math.max(weigh(row, inputs), 0));
  const slopes = lossSlopes(
    outputs.map((row) => weigh(row, units)),
    sample,
  );
  for (const [output, slope] of slopes.entries()) accumulate(gradient.outputs[output], slope, units);
  for (let unit = 0; unit < UNITS; unit++) {
    const slope = slopes.reduce((sum, each, output) => sum + each * outputs[output][unit + 1], 0);
    if (units[unit] > 0) accumulate(gradient.hidden[unit], slope, inputs);
  }
}

/** By Adam (Kingma and Ba 2015), with a rate that falls to zero. */
function train(inputs: readonly number[][], samples: readonly Sample[]): Network {
  const random = createRandom(1);
  const create = (draw: () => number): Network => ({
    hidden: createLayer(UNITS, inputs[0].length, draw),
    outputs: createLayer(OUTPUTS, UNITS, draw),
  });
  const rowsOf = ({ hidden, outputs }: Network): Layer => [...hidden, ...outputs];
  const network = create(() => 0.25 * random.normal());
  const [momenta, variances] = [rowsOf(create(() => 0)), rowsOf(create(() => 0))];
  for (let iteration = 0; iteration < ITERATIONS; iteration++) {
    const gradient = create(() => 0);
    for (let drawn = 0; drawn < BATCH; drawn++) {
      const index = random.index(samples.length);
      backPropagate(network, gradient, inputs[index], samples[index]);
    }
    const rate = LEARNING_RATE * (1 - iteration / ITERATIONS);
    const slopes = rowsOf(gradient);
    rowsOf(network).forEach((weights, row) => {
      weights.forEach((weight, at) => {
        const slope = slopes[row][at] / BATCH + (at > 0 ? WEIGHT_DECAY * weight : 0);
        momenta[row][at] += 0.1 * (slope - momenta[row][at]);
        variances[row][at] += 0.01 * (slope * slope - variances[row][at]);
        weights[at] -= (rate * momenta[row][at]) / (Math.sqrt(variances[row][at]) + 1e-8);
      });
    });
  }
  return network;
}

/** Simulated scenes are easier than real ones. So the log-odds get a last scale and shift, on real, kept pixels alone. */
function recalibrate({ hidden, outputs }: Network, inputs: readonly number[][], samples: readonly Sample[]): void {
  const kept = samples.flatMap((sample, index) => {
    const units = hidden.map((row) => Math.max(weigh(row, inputs[index]), 0));
    const [logOdds, error, blankness] = outputs.map((row) => weigh(row, units));
    return sample.real && logOdds >= 0 && logOdds < CALIBRATED_LOG_ODDS && blankness <= 0
      ? [{ logOdds, error, sample }]
      : [];
  });
  let [scale, shift] = [1, 0];
  for (let iteration = 0; iteration < 200; iteration++) {
    const slopes = kept.map(({ logOdds, error, sample }) => lossSlopes([scale * logOdds + shift, error, 0], sample)[0]);
    scale -= 2 * mean(slopes.map((slope, index) => slope * kept[index].logOdds));
    shift -= 2 * mean(slopes);
  }
  outputs[0] = outputs[0].map((weight, at) => scale * weight + (at === 0 ? shift : 0));
}

/** The rows of CONFIDENCE_MODEL. `limits` are the largest values of the evidence, at which no unit may overflow. */
export function fitModel(samples: readonly Sample[], limits: readonly number[]): number[][] {
  const columns = limits.map((_, kind) => samples.map(({ evidence }) => evidence[kind]));
  const means = columns.map(mean);
  const spreads = columns.map((values, kind) => rootMeanSquare(values.map((value) => value - means[kind])));
  const standardise = ({ evidence }: Sample): number[] =>
    Array.from(evidence, (value, kind) => (value - means[kind]) / spreads[kind]);
  const inputs = samples.map(standardise);
  const { hidden, outputs } = train(inputs, samples);
  recalibrate({ hidden, outputs }, inputs, samples);

  const units = hidden.map(([bias, ...standardWeights], unit) => {
    const weights = standardWeights.map((weight, kind) => weight / spreads[kind]);
    const offset = (of: number[], centre: number): number =>
      of.reduce((sum, weight, kind) => sum - weight * means[kind], centre);
    const reach = (sign: number): number =>
      weights.reduce(
        (sum, weight, kind) => sum + Math.max(sign * weight, 0) * limits[kind],
        sign * offset(weights, bias),
      );
    // The rest of the range is left for the weights' rounding.
    const scale = (0.9 * I16_MAX) / Math.max(reach(1), reach(-1), 1);
    const rounded = weights.map((weight) => Math.round(scale * weight));
    const outgoing = outputs.map((row) => (row[unit + 1] * OUTPUT_ONE * (I16_MAX + 1)) / scale);
    return [offset(rounded, scale * bias), ...rounded, ...outgoing].map(Math.round);
  });
  if (units.flat().some((weight) => Math.abs(weight) > I16_MAX)) throw new Error('a weight does not fit 16 bits');
  const rows = units[0].map((_, row) => units.map((unit) => unit[row]));
  return [...rows, outputs.map(([bias]) => Math.round(bias * OUTPUT_ONE))];
}
