// biome-ignore-all lint/style/useImportType: AssemblyScript has no `import type`
import { mix, Plane, sumLanes } from './plane';

/** The side of the square that is compared; a multiple of four. */
export const SIDE: i32 = 16;
export const HALF: f32 = f32(SIDE - 1) / 2;
export const AREA_BYTES: i32 = SIDE * SIDE * 4;
/** A template is a patch with a rim of one pixel, from which its gradients are taken. */
export const TEMPLATE_SIDE: i32 = SIDE + 2;
export const TEMPLATE_BYTES: i32 = TEMPLATE_SIDE * TEMPLATE_SIDE * 4;

/** The template in use, split by `unpack`: its pixels less their mean, and their gradients. */
export const pixels: usize = memory.data(AREA_BYTES, 16);
export const gradientX: usize = memory.data(AREA_BYTES, 16);
export const gradientY: usize = memory.data(AREA_BYTES, 16);
/** What the image shows where the template is thought to be. */
export const seen: usize = memory.data(AREA_BYTES, 16);
let energy: f32 = 0;

/** Copies the square of `side` pixels around a point. Up to three floats past its end are overwritten. */
export function cut(plane: Plane, x: f32, y: f32, side: i32, into: usize): void {
  const left = x - f32(side - 1) / 2;
  const top = y - f32(side - 1) / 2;
  const across = f32x4.splat(left - floor(left));
  const down = f32x4.splat(top - floor(top));
  const stride = plane.stride;
  const start = plane.at(i32(floor(left)), i32(floor(top)));
  for (let row = 0; row < side; row++) {
    for (let column = 0; column < side; column += 4) {
      const at = start + row * stride + column * 4;
      const upper = mix(v128.load(at), v128.load(at, 4), across);
      const lower = mix(v128.load(at + stride), v128.load(at + stride, 4), across);
      v128.store(into + (row * side + column) * 4, mix(upper, lower, down));
    }
  }
}

/** Like `removeMean`, it adds up a row of the patch in pairs first: one long chain of additions would stall. */
export function dot(a: usize, b: usize): f32 {
  let sum = f32x4.splat(0);
  for (let at = 0; at < AREA_BYTES; at += 64) {
    const near = f32x4.add(
      f32x4.mul(v128.load(a + at), v128.load(b + at)),
      f32x4.mul(v128.load(a + at, 16), v128.load(b + at, 16)),
    );
    const far = f32x4.add(
      f32x4.mul(v128.load(a + at, 32), v128.load(b + at, 32)),
      f32x4.mul(v128.load(a + at, 48), v128.load(b + at, 48)),
    );
    sum = f32x4.add(sum, f32x4.add(near, far));
  }
  return sumLanes(sum);
}

export function removeMean(patch: usize): void {
  let sum = f32x4.splat(0);
  for (let at = patch; at < patch + AREA_BYTES; at += 64) {
    const near = f32x4.add(v128.load(at), v128.load(at, 16));
    const far = f32x4.add(v128.load(at, 32), v128.load(at, 48));
    sum = f32x4.add(sum, f32x4.add(near, far));
  }
  const mean = f32x4.splat(sumLanes(sum) / f32(SIDE * SIDE));
  for (let at = 0; at < AREA_BYTES; at += 16) v128.store(patch + at, f32x4.sub(v128.load(patch + at), mean));
}

export function unpack(template: usize): void {
  const stride = TEMPLATE_SIDE * 4;
  const half = f32x4.splat(0.5);
  for (let row = 0; row < SIDE; row++) {
    for (let column = 0; column < SIDE; column += 4) {
      const from = template + (row + 1) * stride + (column + 1) * 4;
      const to = (row * SIDE + column) * 4;
      v128.store(pixels + to, v128.load(from));
      v128.store(gradientX + to, f32x4.mul(half, f32x4.sub(v128.load(from + 4), v128.load(from - 4))));
      v128.store(gradientY + to, f32x4.mul(half, f32x4.sub(v128.load(from + stride), v128.load(from - stride))));
    }
  }
  removeMean(pixels);
  energy = dot(pixels, pixels);
}

/**
 * Turns `seen` into its difference from the template, once brightness and contrast are made equal.
 * Returns the normalised correlation of the two, which is 0 if either is blank.
 */
export function compare(): f32 {
  removeMean(seen);
  const seenEnergy = max<f32>(dot(seen, seen), 1);
  const correlation = dot(seen, pixels) / sqrt(seenEnergy * max<f32>(energy, 1));
  const gain = f32x4.splat(sqrt(energy / seenEnergy));
  for (let at = 0; at < AREA_BYTES; at += 16) {
    v128.store(seen + at, f32x4.sub(f32x4.mul(gain, v128.load(seen + at)), v128.load(pixels + at)));
  }
  return correlation;
}

/** Where a template lies in an image: its point (u, v) from the centre is at (x + a·u + b·v, y + c·u + d·v). */
@unmanaged
export class Warp {
  x: f32;
  y: f32;
  a: f32;
  b: f32;
  c: f32;
  d: f32;
}
