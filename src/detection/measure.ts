import { backProject, depthFromDisparity } from '../geometry/camera.ts';
import type { Vec3 } from '../geometry/vector.ts';
import type { DepthMap } from '../stereo/types.ts';

/** In pixels of the depth map, measured from its top left edge; the sides may lie between pixels. */
export interface Area {
  readonly left: number;
  readonly top: number;
  readonly right: number;
  readonly bottom: number;
}

/** Pixels. Less cannot be told from infinity, and a few such pixels, hundreds of metres away, would ruin a mean. */
const MIN_SHIFT = 0.5;

type Disparities = Omit<DepthMap, 'confidence' | 'error'>;

export interface Measurement {
  /** The share of valid pixels. */
  readonly coverage: number;
  /** In the camera frame; absent with no valid pixel. `mean` lies on the ray through the area's centre. */
  readonly points?: { readonly nearest: Vec3; readonly farthest: Vec3; readonly mean: Vec3 };
}

/** The pixels whose centres lie in the span; for a span between two centres, the nearest pixel. */
function pixelsIn(from: number, to: number, size: number): [first: number, end: number] {
  const [first, end] = [Math.round(from), Math.min(Math.round(to), size)];
  const middle = Math.min(Math.floor((from + to) / 2), size - 1);
  return end > first ? [first, end] : [middle, middle + 1];
}

function measureArea({ camera, disparity, width, height }: Disparities, area: Area): Measurement {
  const [x0, x1] = pixelsIn(area.left, area.right, width);
  const [y0, y1] = pixelsIn(area.top, area.bottom, height);
  let [count, sum, nearest, farthest] = [0, 0, -1, -1];
  for (let y = y0; y < y1; y++) {
    for (let at = y * width + x0; at < y * width + x1; at++) {
      if (!(disparity[at] + camera.doffs >= MIN_SHIFT)) continue;
      const depth = depthFromDisparity(camera, disparity[at]);
      if (count === 0 || disparity[at] > disparity[nearest]) nearest = at;
      if (count === 0 || disparity[at] < disparity[farthest]) farthest = at;
      count++;
      sum += depth;
    }
  }
  if (count === 0) return { coverage: 0 };
  const pointAt = (at: number): Vec3 =>
    backProject(camera, at % width, Math.floor(at / width), depthFromDisparity(camera, disparity[at]));
  const mean = backProject(camera, (area.left + area.right - 1) / 2, (area.top + area.bottom - 1) / 2, sum / count);
  return {
    coverage: count / ((x1 - x0) * (y1 - y0)),
    points: { nearest: pointAt(nearest), farthest: pointAt(farthest), mean },
  };
}

/** Just the rows that the area touches, and the area's place in them: copying a whole map to a worker costs more than measuring it. */
export function rowsOf({ camera, disparity, width, height }: Disparities, area: Area): [Disparities, Area] {
  const [first, end] = [Math.floor(area.top), Math.min(Math.ceil(area.bottom), height)];
  const rows = end - first === height ? disparity : disparity.slice(first * width, end * width);
  return [
    { camera: { ...camera, cy: camera.cy - first }, disparity: rows, width, height: end - first },
    { ...area, top: area.top - first, bottom: area.bottom - first },
  ];
}

/** The whole area, and its cells row by row from the top left. */
export function measureDepth(
  map: Disparities,
  area: Area,
  cells: { x: number; y: number },
): { overall: Measurement; cells: Measurement[] } {
  const [width, height] = [(area.right - area.left) / cells.x, (area.bottom - area.top) / cells.y];
  return {
    overall: measureArea(map, area),
    cells: Array.from({ length: cells.x * cells.y }, (_, index) => {
      const [left, top] = [area.left + (index % cells.x) * width, area.top + Math.floor(index / cells.x) * height];
      return measureArea(map, { left, top, right: left + width, bottom: top + height });
    }),
  };
}
