// biome-ignore-all lint/style/useImportType: AssemblyScript has no `import type`
import {
  compare,
  cut,
  dot,
  gradientX,
  gradientY,
  removeMean,
  SIDE,
  seen,
  TEMPLATE_BYTES,
  TEMPLATE_SIDE,
  unpack,
  Warp,
} from './patch';
import { Plane } from './plane';

const MAX_STEPS = 10;
/** Pixels, squared. The next finer level takes it from there. */
const SETTLED: f32 = 0.03 * 0.03;
/** How far the centre may leave a plane; the patch then still lies within the border. */
const OVERHANG: f32 = -4;

const template: usize = memory.data(TEMPLATE_BYTES + 16, 16);

/** Lucas-Kanade on one pyramid level: shifts `warp` to where (x, y) of `from` lies in `to`. Returns the correlation. */
export function flow(from: Plane, to: Plane, x: f32, y: f32, warp: Warp): f32 {
  if (!from.holds(x, y, OVERHANG)) return 0;
  cut(from, x, y, TEMPLATE_SIDE, template);
  unpack(template);
  removeMean(gradientX);
  removeMean(gradientY);
  // One grey level per patch is added, so that a straight edge is not followed along its length.
  const xx = dot(gradientX, gradientX) + f32(SIDE);
  const yy = dot(gradientY, gradientY) + f32(SIDE);
  const xy = dot(gradientX, gradientY);
  const determinant = xx * yy - xy * xy;
  let correlation: f32 = 0;
  for (let step = 0; step < MAX_STEPS; step++) {
    if (!to.holds(warp.x, warp.y, OVERHANG)) return 0;
    cut(to, warp.x, warp.y, SIDE, seen);
    correlation = compare();
    const alongX = dot(gradientX, seen);
    const alongY = dot(gradientY, seen);
    const shiftX = (yy * alongX - xy * alongY) / determinant;
    const shiftY = (xx * alongY - xy * alongX) / determinant;
    warp.x -= shiftX;
    warp.y -= shiftY;
    if (shiftX * shiftX + shiftY * shiftY < SETTLED) break;
  }
  return correlation;
}
