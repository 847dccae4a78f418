// biome-ignore-all lint/style/useImportType: AssemblyScript has no `import type`
// The pixel work of visual odometry. src/dynamics/odometry/vision.ts is its only caller and documents each export.
import { align } from './align';
import { CornerFinder } from './corners';
import { flow } from './flow';
import { cut, TEMPLATE_BYTES, TEMPLATE_SIDE, Warp } from './patch';
import { blur, halve, Plane, readBytes } from './plane';
import { searchRow } from './row-search';

const MAX_LEVELS = 5;
/** A level with a shorter side shows little more than one patch. */
const MIN_LEVEL_SIDE = 22;
/** A coarse level that matches worse than this has most likely slid off, and its shift is not used. */
const MIN_COARSE_CORRELATION: f32 = 0.6;

export const templateSide: i32 = TEMPLATE_SIDE;
export const template: usize = memory.data(TEMPLATE_BYTES + 16, 16);
export const warp: usize = memory.data(offsetof<Warp>(), 16);
export let input: usize = 0;

let current: Plane[] = [];
let reference: Plane[] = [];
const spare: Plane[] = [];
let right: Plane | null = null;
let corners: CornerFinder | null = null;
let rowScores: usize = 0;

export function setup(width: i32, height: i32): void {
  input = heap.alloc(width * height + 4);
  rowScores = heap.alloc(4 * (width + 4));
  right = new Plane(width, height);
  corners = new CornerFinder(width >> 1, height >> 1);
  for (let level = 0; level < MAX_LEVELS && min(width, height) >> level >= MIN_LEVEL_SIDE; level++) {
    current.push(new Plane(width >> level, height >> level));
    reference.push(new Plane(width >> level, height >> level));
    spare.push(new Plane(width >> level, height >> level));
  }
}

export function loadLeft(): void {
  readBytes(input, spare[0]);
  blur(spare[0], current[0]);
  halve(current[0], current[1]);
  for (let level = 1; level + 1 < current.length; level++) {
    blur(current[level], spare[level]);
    halve(spare[level], current[level + 1]);
  }
}

export function loadRight(): void {
  readBytes(input, spare[0]);
  blur(spare[0], right as Plane);
}

export function swapReference(): void {
  const earlier = reference;
  reference = current;
  current = earlier;
}

export function findCorners(threshold: f32, margin: i32): i32 {
  return (corners as CornerFinder).find(current[1], threshold, margin);
}

export function cornerList(): usize {
  return (corners as CornerFinder).found;
}

export function halfImage(ofReference: bool): usize {
  return (ofReference ? reference : current)[1].origin;
}

export function halfImageStride(): i32 {
  return current[1].stride;
}

export function cutTemplate(x: f32, y: f32): void {
  cut(current[0], x, y, TEMPLATE_SIDE, template);
}

export function follow(x: f32, y: f32, coarsest: i32): f32 {
  const place = changetype<Warp>(warp);
  let correlation: f32 = 0;
  for (let level = min(coarsest, current.length - 1); level >= 0; level--) {
    const size = f32(1 << level);
    const offset = (size - 1) / 2;
    const startX = place.x;
    const startY = place.y;
    place.x = (startX - offset) / size;
    place.y = (startY - offset) / size;
    correlation = flow(reference[level], current[level], (x - offset) / size, (y - offset) / size, place);
    const trusted = correlation >= MIN_COARSE_CORRELATION;
    place.x = trusted ? place.x * size + offset : startX;
    place.y = trusted ? place.y * size + offset : startY;
  }
  return correlation;
}

export function alignTemplate(inRight: bool): f32 {
  return align(template, inRight ? (right as Plane) : current[0], changetype<Warp>(warp));
}

export function searchRight(x: i32, y: i32, first: i32, last: i32): i32 {
  return searchRow(current[0], right as Plane, x, y, first, last, rowScores);
}
