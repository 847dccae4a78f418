import { InputError } from '../errors.ts';
import type { CameraModel, RectifiedCamera, StereoCalibration } from '../geometry/camera.ts';
import { conjugate, type Quat } from '../geometry/rotation.ts';
import type { Image, Pair } from '../imaging/image.ts';
import { planRectification, rawPixel } from './rectification.ts';
import { createRemapper, FRACTION_ONE } from './remapper.ts';

/** The lens model is evaluated on a grid this wide and interpolated: under 0.01 px off, and 16 times less work. */
const GRID = 4;

/** The returned function gives a pair that needs no rectification back as it is. What no raw pixel shows is black. */
export function createRectifier(
  calibration: StereoCalibration,
  rightCorrection?: Quat,
): (pair: Pair<Image>) => Pair<Image> {
  const { camera, rectifiedFromLeft, rectifiedFromRight, needed } = planRectification(calibration, rightCorrection);
  const views = needed && {
    left: rectifyView(calibration.left, conjugate(rectifiedFromLeft), camera),
    right: rectifyView(calibration.right, conjugate(rectifiedFromRight), { ...camera, cx: camera.cx + camera.doffs }),
  };
  return (pair) => {
    checkSizes(pair, camera);
    return views ? { left: views.left(pair.left), right: views.right(pair.right) } : pair;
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

function rectifyView(raw: CameraModel, rawFromRectified: Quat, view: RectifiedCamera): (image: Image) => Image {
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

  const { map, remap } = createRemapper(width, height);
  map.corner.fill(width * height);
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
  return remap;
}

const toFraction = (share: number): number => Math.round(Math.min(Math.max(share, 0), 1) * FRACTION_ONE);
