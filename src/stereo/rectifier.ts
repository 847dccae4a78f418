import { InputError } from '../errors.ts';
import type { CameraModel, RectifiedCamera, StereoCalibration } from '../geometry/camera.ts';
import { conjugate, type Quat } from '../geometry/rotation.ts';
import type { Image, Pair } from '../imaging/image.ts';
import { planRectification, rawPixel } from './rectification.ts';

/** For each rectified pixel, the top left of the four raw pixels that it mixes, and its place between them. */
interface PixelMap {
  /** OUTSIDE where the raw image has no such pixel. */
  readonly corner: Int32Array;
  /** In 1/FRACTION_ONE pixel: x in the low byte, y in the high one. */
  readonly fraction: Uint16Array;
}

const OUTSIDE = -1;
const FRACTION_BITS = 7;
const FRACTION_ONE = 1 << FRACTION_BITS;
/** The lens model is evaluated on a grid this wide and interpolated: under 0.01 px off, and 16 times less work. */
const GRID = 4;

/** The returned function gives a pair that needs no rectification back as it is. What no raw pixel shows is black. */
export function createRectifier(
  calibration: StereoCalibration,
  rightCorrection?: Quat,
): (pair: Pair<Image>) => Pair<Image> {
  const { camera, rectifiedFromLeft, rectifiedFromRight, needed } = planRectification(calibration, rightCorrection);
  const maps = needed && {
    left: buildMap(calibration.left, conjugate(rectifiedFromLeft), camera),
    right: buildMap(calibration.right, conjugate(rectifiedFromRight), { ...camera, cx: camera.cx + camera.doffs }),
  };
  return (pair) => {
    checkSizes(pair, camera);
    return maps ? { left: remap(pair.left, maps.left), right: remap(pair.right, maps.right) } : pair;
  };
}

export function checkSizes({ left, right }: Pair<Image>, { width, height }: RectifiedCamera): void {
  if (left.width !== right.width || left.height !== right.height) {
    const sizes = `the left image is ${left.width}x${left.height} and the right ${right.width}x${right.height}`;
    throw new InputError(`${sizes}; both must have the same size`);
  }
  if (left.width !== width || left.height !== height) {
    const sizes = `the images are ${left.width}x${left.height} but the calibration is for ${width}x${height}`;
    throw new InputError(`${sizes}; use the calibration made at this resolution`);
  }
}

function buildMap(raw: CameraModel, rawFromRectified: Quat, view: RectifiedCamera): PixelMap {
  const { width, height } = view;
  const columns = Math.floor((width - 1) / GRID) + 2;
  const rows = Math.floor((height - 1) / GRID) + 2;
  const [gridX, gridY] = [new Float64Array(columns * rows), new Float64Array(columns * rows)];
  for (let node = 0; node < gridX.length; node++) {
    const pixel = rawPixel(raw, rawFromRectified, view, [(node % columns) * GRID, Math.floor(node / columns) * GRID]);
    gridX[node] = pixel?.[0] ?? Number.NaN;
    gridY[node] = pixel?.[1] ?? Number.NaN;
  }
  const interpolate = (grid: Float64Array, x: number, y: number): number => {
    const node = Math.floor(y / GRID) * columns + Math.floor(x / GRID);
    const across = (x % GRID) / GRID;
    const top = grid[node] + across * (grid[node + 1] - grid[node]);
    const bottom = grid[node + columns] + across * (grid[node + columns + 1] - grid[node + columns]);
    return top + ((y % GRID) / GRID) * (bottom - top);
  };

  const map = { corner: new Int32Array(width * height).fill(OUTSIDE), fraction: new Uint16Array(width * height) };
  for (let y = 0, at = 0; y < height; y++) {
    for (let x = 0; x < width; x++, at++) {
      const u = interpolate(gridX, x, y);
      const v = interpolate(gridY, x, y);
      // Up to a pixel outside, the border's value is a better guess than black.
      if (!(u > -1 && u < width && v > -1 && v < height)) continue;
      const column = Math.min(Math.trunc(u), width - 2);
      const row = Math.min(Math.trunc(v), height - 2);
      map.corner[at] = row * width + column;
      map.fraction[at] = toFraction(u - column) | (toFraction(v - row) << 8);
    }
  }
  return map;
}

const toFraction = (share: number): number => Math.round(Math.min(Math.max(share, 0), 1) * FRACTION_ONE);

/** Bilinear, in integers. */
function remap({ width, height, channels, data: raw }: Image, { corner, fraction }: PixelMap): Image {
  const data = new Uint8Array(raw.length);
  const down = width * channels;
  const half = 1 << (2 * FRACTION_BITS - 1);
  for (let channel = 0; channel < channels; channel++) {
    for (let pixel = 0; pixel < corner.length; pixel++) {
      if (corner[pixel] === OUTSIDE) continue;
      const at = corner[pixel] * channels + channel;
      const across = fraction[pixel] & 0xff;
      const top = (raw[at] << FRACTION_BITS) + across * (raw[at + channels] - raw[at]);
      const bottom = (raw[at + down] << FRACTION_BITS) + across * (raw[at + down + channels] - raw[at + down]);
      const mixed = (top << FRACTION_BITS) + Math.imul(fraction[pixel] >> 8, bottom - top);
      data[pixel * channels + channel] = (mixed + half) >> (2 * FRACTION_BITS);
    }
  }
  return { width, height, channels, data };
}
