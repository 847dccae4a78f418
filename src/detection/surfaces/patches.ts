import { median } from '../../geometry/statistics.ts';
import type { Cloud } from '../cloud.ts';
import { addMoments, addSample, fitMoments, MOMENTS, type PlaneFit } from '../plane.ts';

/** A cloud cut into small squares, which are the units that surfaces are made of. */
export interface Patches {
  readonly cloud: Cloud;
  /** Pixels along a patch's side. */
  readonly size: number;
  readonly columns: number;
  readonly rows: number;
  readonly moments: Float64Array;
  /** The plane through each patch alone; undefined where most of its depth is missing. */
  readonly own: readonly (PlaneFit | undefined)[];
  /** The plane through each patch and its neighbours, whose normal is far less noisy. */
  readonly local: readonly (PlaneFit | undefined)[];
  /** The sensor's depth noise in this scene, in metres. */
  readonly noise: number;
}

/** Depth per sideways distance beyond which a neighbour counts as another object: about 63°. */
const MAX_SLOPE = 2;

function sumMoments(cloud: Cloud, size: number, columns: number, rows: number): Float64Array {
  const moments = new Float64Array(columns * rows * MOMENTS);
  for (let y = 0; y < rows * size; y++) {
    const v = (y - cloud.cy) / cloud.fy;
    const first = Math.floor(y / size) * columns;
    for (let x = 0; x < columns * size; x++) {
      const z = cloud.data[y * cloud.width + x];
      if (z > 0) addSample(moments, (first + ((x / size) | 0)) * MOMENTS, (x - cloud.cx) / cloud.fx, v, 1 / z);
    }
  }
  return moments;
}

export function cutIntoPatches(cloud: Cloud, size: number): Patches {
  const [columns, rows] = [Math.floor(cloud.width / size), Math.floor(cloud.height / size)];
  const moments = sumMoments(cloud, size, columns, rows);
  const own = Array.from({ length: columns * rows }, (_, patch) =>
    2 * moments[patch * MOMENTS] >= size * size ? fitMoments(moments, patch * MOMENTS) : undefined,
  );
  const sums = new Float64Array(MOMENTS);
  const local = own.map((fit, patch) => {
    if (!fit) return undefined;
    const reach = (MAX_SLOPE * size * fit.centre[2]) / cloud.fx;
    sums.fill(0);
    forEachAround({ columns, rows }, patch, 1, (other) => {
      const neighbour = own[other];
      if (neighbour && Math.abs(neighbour.centre[2] - fit.centre[2]) < reach)
        addMoments(sums, moments, other * MOMENTS);
    });
    return fitMoments(sums);
  });
  const some = local.filter((fit, patch): fit is PlaneFit => patch % 5 === 0 && !!fit);
  const floor = (cloud.noiseFloor ?? 0) * median(some.map((fit) => fit.centre[2])) ** 2;
  return {
    cloud,
    size,
    columns,
    rows,
    moments,
    own,
    local,
    noise: Math.max(median(some.map((fit) => fit.rmse)), floor) || 0,
  };
}

/** Visits the square of patches around one, itself included. */
export function forEachAround(
  { columns, rows }: Pick<Patches, 'columns' | 'rows'>,
  patch: number,
  radius: number,
  visit: (patch: number) => void,
): void {
  const column = patch % columns;
  const row = (patch - column) / columns;
  for (let y = Math.max(0, row - radius); y <= Math.min(rows - 1, row + radius); y++) {
    for (let x = Math.max(0, column - radius); x <= Math.min(columns - 1, column + radius); x++) visit(y * columns + x);
  }
}

/** The patch that holds a pixel; the last ones also take the strip that is left over at the image's border. */
export function patchOf({ cloud, size, columns, rows }: Patches, pixel: number): number {
  const row = Math.min(rows - 1, (pixel / cloud.width / size) | 0);
  return row * columns + Math.min(columns - 1, ((pixel % cloud.width) / size) | 0);
}
