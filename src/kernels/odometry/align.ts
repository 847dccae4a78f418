// biome-ignore-all lint/style/useImportType: AssemblyScript has no `import type`
// Inverse compositional alignment of a template under an affine warp (Baker and Matthews 2004, section 3.2).
import { AREA_BYTES, compare, dot, gradientX, gradientY, HALF, removeMean, SIDE, seen, unpack, Warp } from './patch';
import { mix, Plane } from './plane';

/** The shift's two, then the shape's four. */
const UNKNOWNS = 6;
const MAX_STEPS = 12;
/** Pixels, squared. */
const SETTLED: f32 = 0.02 * 0.02;
/** Holds the shape near the given one where the texture does not fix it: (grey levels per unit of shape)². */
const SHAPE_PRIOR: f32 = 20000;

const jacobian: usize = memory.data(UNKNOWNS * AREA_BYTES, 16);
const lower = new StaticArray<f32>(UNKNOWNS * UNKNOWNS);
const change = new StaticArray<f32>(UNKNOWNS);
const total = new StaticArray<f32>(UNKNOWNS);

function offsetsFrom(column: i32): v128 {
  return f32x4.add(f32x4.splat(f32(column) - HALF), f32x4(0, 1, 2, 3));
}

function fillJacobian(): void {
  for (let row = 0; row < SIDE; row++) {
    const v = f32x4.splat(f32(row) - HALF);
    for (let column = 0; column < SIDE; column += 4) {
      const u = offsetsFrom(column);
      const at = (row * SIDE + column) * 4;
      const alongX = v128.load(gradientX + at);
      const alongY = v128.load(gradientY + at);
      v128.store(jacobian + at, alongX);
      v128.store(jacobian + at + AREA_BYTES, alongY);
      v128.store(jacobian + at + 2 * AREA_BYTES, f32x4.mul(alongX, u));
      v128.store(jacobian + at + 3 * AREA_BYTES, f32x4.mul(alongX, v));
      v128.store(jacobian + at + 4 * AREA_BYTES, f32x4.mul(alongY, u));
      v128.store(jacobian + at + 5 * AREA_BYTES, f32x4.mul(alongY, v));
    }
  }
  for (let i = 0; i < UNKNOWNS; i++) removeMean(jacobian + i * AREA_BYTES);
}

function prior(unknown: i32): f32 {
  return unknown < 2 ? 0 : SHAPE_PRIOR;
}

/** The Cholesky factor of the normal equations; false for a template without texture. */
function factorise(): bool {
  for (let i = 0; i < UNKNOWNS; i++) {
    for (let j = 0; j <= i; j++) {
      let sum = dot(jacobian + i * AREA_BYTES, jacobian + j * AREA_BYTES) + (i === j ? prior(i) : 0);
      for (let k = 0; k < j; k++) sum -= lower[i * UNKNOWNS + k] * lower[j * UNKNOWNS + k];
      if (i === j && !(sum > 1)) return false;
      lower[i * UNKNOWNS + j] = i === j ? sqrt(sum) : sum / lower[j * UNKNOWNS + j];
    }
  }
  return true;
}

function solve(): void {
  for (let i = 0; i < UNKNOWNS; i++) {
    let sum = dot(jacobian + i * AREA_BYTES, seen) - prior(i) * total[i];
    for (let k = 0; k < i; k++) sum -= lower[i * UNKNOWNS + k] * change[k];
    change[i] = sum / lower[i * UNKNOWNS + i];
  }
  for (let i = UNKNOWNS - 1; i >= 0; i--) {
    for (let k = i + 1; k < UNKNOWNS; k++) change[i] -= lower[k * UNKNOWNS + i] * change[k];
    change[i] /= lower[i * UNKNOWNS + i];
    total[i] += change[i];
  }
}

/** Two neighbouring pixels from each of two places. */
function loadPairs(first: usize, second: usize): v128 {
  return v128.load64_lane(second, v128.load64_zero(first), 1);
}

function interpolateRow(row: usize, offsets: v128, share: v128): v128 {
  const near = loadPairs(row + i32x4.extract_lane(offsets, 0), row + i32x4.extract_lane(offsets, 1));
  const far = loadPairs(row + i32x4.extract_lane(offsets, 2), row + i32x4.extract_lane(offsets, 3));
  return mix(v128.shuffle<f32>(near, far, 0, 2, 4, 6), v128.shuffle<f32>(near, far, 1, 3, 5, 7), share);
}

/** Fills `seen`; false if the warped patch leaves the image. */
function sampleWarped(plane: Plane, warp: Warp): bool {
  const reach = HALF * max(abs(warp.a) + abs(warp.b), abs(warp.c) + abs(warp.d));
  if (!plane.holds(warp.x, warp.y, reach)) return false;
  const origin = plane.origin;
  const stride = plane.stride;
  for (let row = 0; row < SIDE; row++) {
    const v = f32(row) - HALF;
    for (let column = 0; column < SIDE; column += 4) {
      const u = offsetsFrom(column);
      const x = f32x4.add(f32x4.splat(warp.x + warp.b * v), f32x4.mul(f32x4.splat(warp.a), u));
      const y = f32x4.add(f32x4.splat(warp.y + warp.d * v), f32x4.mul(f32x4.splat(warp.c), u));
      const left = f32x4.floor(x);
      const top = f32x4.floor(y);
      const bytes = f32x4.add(f32x4.mul(top, f32x4.splat(f32(stride))), f32x4.mul(left, f32x4.splat(4)));
      const offsets = i32x4.trunc_sat_f32x4_s(bytes);
      const upper = inline.always(interpolateRow(origin, offsets, f32x4.sub(x, left)));
      const below = inline.always(interpolateRow(origin + stride, offsets, f32x4.sub(x, left)));
      v128.store(seen + (row * SIDE + column) * 4, mix(upper, below, f32x4.sub(y, top)));
    }
  }
  return true;
}

/** Composes the warp with the inverse of `change`, to first order. */
function undoChange(warp: Warp): void {
  const a = warp.a;
  const b = warp.b;
  const c = warp.c;
  const d = warp.d;
  warp.x -= a * change[0] + b * change[1];
  warp.y -= c * change[0] + d * change[1];
  warp.a -= a * change[2] + b * change[4];
  warp.b -= a * change[3] + b * change[5];
  warp.c -= c * change[2] + d * change[4];
  warp.d -= c * change[3] + d * change[5];
}

/** Refines `warp` from within a pixel or two. Returns the correlation there, or 0 on failure. */
export function align(template: usize, plane: Plane, warp: Warp): f32 {
  unpack(template);
  fillJacobian();
  if (!factorise()) return 0;
  total.fill(0);
  let correlation: f32 = 0;
  for (let step = 0; step < MAX_STEPS; step++) {
    if (!sampleWarped(plane, warp)) return 0;
    correlation = compare();
    solve();
    undoChange(warp);
    if (change[0] * change[0] + change[1] * change[1] < SETTLED) break;
  }
  return correlation;
}
