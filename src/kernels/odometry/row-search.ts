// biome-ignore-all lint/style/useImportType: AssemblyScript has no `import type`
import { Plane } from './plane';

/** The window has 7 by 7 samples. The image is smooth, so every second pixel will do. */
const SIDE = 7;
const SPACING = 2;
const RADIUS = (SPACING * (SIDE - 1)) / 2;
const AREA: f32 = f32(SIDE * SIDE);
/** The runner-up must differ from a perfect match this many times more than the best. */
const UNIQUENESS: f32 = 1.6;
/** Differences of correlation below this are noise. */
const NOISE_FLOOR: f32 = 0.01;

const window: usize = memory.data(SIDE * SIDE * 4, 16);

/** Copies the square around a pixel, less its mean and scaled to length 1. */
function takeWindow(plane: Plane, x: i32, y: i32): void {
  let sum: f32 = 0;
  let squares: f32 = 0;
  for (let i = 0; i < SIDE * SIDE; i++) {
    const value = load<f32>(plane.at(x - RADIUS + SPACING * (i % SIDE), y - RADIUS + SPACING * (i / SIDE)));
    store<f32>(window + 4 * i, value);
    sum += value;
    squares += value * value;
  }
  const length = sqrt(max<f32>(squares - (sum * sum) / AREA, 1));
  for (let at = window; at < window + SIDE * SIDE * 4; at += 4) store<f32>(at, (load<f32>(at) - sum / AREA) / length);
}

/** The window's normalised correlation with the squares around four pixels in a row. */
function correlate(plane: Plane, x: i32, y: i32): v128 {
  let sum = f32x4.splat(0);
  let squares = sum;
  let products = sum;
  for (let row = 0; row < SIDE; row++) {
    const start = plane.at(x - RADIUS, y - RADIUS + SPACING * row);
    for (let column = 0; column < SIDE; column++) {
      const values = v128.load(start + 4 * SPACING * column);
      sum = f32x4.add(sum, values);
      squares = f32x4.add(squares, f32x4.mul(values, values));
      products = f32x4.add(products, f32x4.mul(values, v128.load32_splat(window + 4 * (row * SIDE + column))));
    }
  }
  const energy = f32x4.sub(squares, f32x4.div(f32x4.mul(sum, sum), f32x4.splat(AREA)));
  return f32x4.div(products, f32x4.sqrt(f32x4.pmax(energy, f32x4.splat(AREA))));
}

/**
 * The column from `first` to `last` of `right` that shows pixel (x, y) of `left`, or -1 if none stands out.
 * `scores` has room for one float per column and four more.
 */
export function searchRow(left: Plane, right: Plane, x: i32, y: i32, first: i32, last: i32, scores: usize): i32 {
  takeWindow(left, x, y);
  for (let column = first; column <= last; column += 4) v128.store(scores + 4 * column, correlate(right, column, y));
  let best = first;
  for (let column = first; column <= last; column++) {
    if (load<f32>(scores + 4 * column) > load<f32>(scores + 4 * best)) best = column;
  }
  const limit: f32 = 1 - UNIQUENESS * (1 - load<f32>(scores + 4 * best)) - NOISE_FLOOR;
  for (let column = first + 1; column < last; column++) {
    const at = scores + 4 * column;
    const score = load<f32>(at);
    if (column !== best && score > limit && score > load<f32>(at - 4) && score >= load<f32>(at + 4)) return -1;
  }
  return best;
}
