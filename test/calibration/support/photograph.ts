// Pictures of a board through any lens, fisheyes included, with known corners.
import type { Board } from '../../../src/calibration/board/board.ts';
import { boardBitmap } from '../../../src/calibration/board/print.ts';
import { smooth } from '../../../src/calibration/filters.ts';
import type { CameraModel } from '../../../src/geometry/camera.ts';
import { unprojectRaw } from '../../../src/geometry/lens.ts';
import { createRandom } from '../../../src/geometry/random.ts';
import { toMatrix } from '../../../src/geometry/rotation.ts';
import { clamp } from '../../../src/geometry/statistics.ts';
import { invert, type Transform } from '../../../src/geometry/transform.ts';
import { type GreyImage, sample } from '../../../src/imaging/image.ts';

const GRID = 4;
/** Samples per pixel, on a Fibonacci lattice. */
const SAMPLES = 13;

export const pinhole = (
  width: number,
  height: number,
  focal: number,
  more: Partial<CameraModel> = {},
): CameraModel => ({
  width,
  height,
  fx: focal,
  fy: focal,
  cx: width / 2 + 3,
  cy: height / 2 - 2,
  model: 'radtan',
  distortion: [],
  ...more,
});

export function photograph(camera: CameraModel, board: Board, cameraFromBoard: Transform, seed = 1): GreyImage {
  const { width, height } = camera;
  const { rotation, translation: eye } = invert(cameraFromBoard);
  const r = toMatrix(rotation);
  const bitmap = boardBitmap(board);
  const [columns, rows] = [bitmap[0].length, bitmap.length];
  const size = { width: width / GRID + 1, height: height / GRID + 1 };
  const [us, vs] = [0, 1].map(() => ({ ...size, data: new Float64Array(size.width * size.height).fill(Number.NaN) }));
  for (let at = 0; at < us.data.length; at++) {
    const ray = unprojectRaw(camera, [(at % size.width) * GRID, Math.floor(at / size.width) * GRID]);
    if (!ray) continue;
    const [x, y, z] = [0, 3, 6].map((row) => r[row] * ray[0] + r[row + 1] * ray[1] + r[row + 2]);
    if (z <= 0) continue;
    us.data[at] = ((eye[0] - (eye[2] * x) / z) / board.width + 0.5) * columns;
    vs.data[at] = ((eye[1] - (eye[2] * y) / z) / board.height + 0.5) * rows;
  }
  const light = new Float32Array(width * height).fill(200);
  for (let at = 0; at < light.length; at++) {
    const x = (at % width) / GRID;
    const y = Math.floor(at / width) / GRID;
    if (!(Math.abs(sample(us, x, y) / columns - 0.5) < 0.6 && Math.abs(sample(vs, x, y) / rows - 0.5) < 0.6)) continue;
    for (let n = 0; n < SAMPLES; n++) {
      const u = x + ((n + 0.5) / SAMPLES - 0.5) / GRID;
      const v = y + ((((8 * n) % SAMPLES) + 0.5) / SAMPLES - 0.5) / GRID;
      if (bitmap[Math.floor(sample(vs, u, v))]?.[Math.floor(sample(us, u, v))] === '#') light[at] -= 170 / SAMPLES;
    }
  }
  const random = createRandom(seed);
  const soft = smooth({ width, height, data: light }).data;
  const data = Uint8Array.from(soft, (value, at) => clamp((value + light[at]) / 2 + random.uniform(-3, 4), 0, 255));
  return { width, height, channels: 1, data };
}
