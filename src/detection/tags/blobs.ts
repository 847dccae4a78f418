// Finds the dark shapes of an image that are roughly four-sided.
import type { Vec2 } from '../../geometry/vector.ts';
import type { GreyImage, Raster } from '../../imaging/image.ts';
import { type Quad, shortestSide, turn } from './tag.ts';

/** The darkest and the brightest grey around each tile of an image. */
export interface Extremes {
  readonly low: Raster<Uint8Array>;
  readonly high: Raster<Uint8Array>;
}

const TILE = 4;
/** Grey levels. With less contrast around it, a pixel is neither dark nor bright. */
const MIN_CONTRAST = 20;
const MIN_SIDE = 7;
const MAX_ASPECT = 6;
/** The share of a shape's convex hull that its four corners must span; blur rounds the corners of small tags. */
const MIN_SQUARENESS = 0.75;

/** Spreads each tile's value to its eight neighbours. */
function widen(
  { width, height, data }: Raster<Uint8Array>,
  pick: (a: number, b: number, c: number) => number,
): Raster<Uint8Array> {
  const across = data.map((own, at) =>
    pick(own, at % width > 0 ? data[at - 1] : own, (at + 1) % width > 0 ? data[at + 1] : own),
  );
  const last = data.length - width;
  return {
    width,
    height,
    data: across.map((own, at) =>
      pick(own, at >= width ? across[at - width] : own, at < last ? across[at + width] : own),
    ),
  };
}

export function findExtremes(image: GreyImage): Extremes {
  const [width, height] = [Math.ceil(image.width / TILE), Math.ceil(image.height / TILE)];
  const [low, high] = [new Uint8Array(width * height).fill(255), new Uint8Array(width * height)];
  for (let y = 0; y < image.height; y++) {
    const first = ((y / TILE) | 0) * width;
    for (let x = 0; x < image.width; x++) {
      const grey = image.data[y * image.width + x];
      const tile = first + ((x / TILE) | 0);
      if (grey < low[tile]) low[tile] = grey;
      if (grey > high[tile]) high[tile] = grey;
    }
  }
  return { low: widen({ width, height, data: low }, Math.min), high: widen({ width, height, data: high }, Math.max) };
}

/** Stretches of dark pixels within rows, joined into shapes by union-find. */
interface Runs {
  readonly row: number[];
  readonly start: number[];
  readonly end: number[];
  readonly parent: number[];
}

function rootOf(parent: number[], run: number): number {
  let root = run;
  while (parent[root] !== root) {
    parent[root] = parent[parent[root]];
    root = parent[root];
  }
  return root;
}

function findRuns({ width, height, data }: GreyImage, { low, high }: Extremes, level: number): Runs {
  const limits = low.data.map((darkest, tile) => {
    const contrast = high.data[tile] - darkest;
    return contrast < MIN_CONTRAST ? 0 : darkest + level * contrast;
  });
  const runs: Runs = { row: [], start: [], end: [], parent: [] };
  const rowLimits = new Uint8Array(width);
  for (let y = 0, above = 0; y < height; y++) {
    if (y % TILE === 0)
      for (let x = 0; x < width; x++) rowLimits[x] = limits[(y / TILE) * low.width + ((x / TILE) | 0)];
    const firstRun = runs.row.length;
    const line = data.subarray(y * width, (y + 1) * width);
    for (let x = 0; x < width; x++) {
      if (line[x] >= rowLimits[x]) continue;
      const start = x;
      while (x < width && line[x] < rowLimits[x]) x++;
      const run = runs.row.push(y) - 1;
      runs.start.push(start);
      runs.end.push(x);
      runs.parent.push(run);
      while (above < firstRun && runs.end[above] <= start) above++;
      for (let other = above; other < firstRun && runs.start[other] < x; other++) {
        const a = rootOf(runs.parent, other);
        const b = rootOf(runs.parent, run);
        runs.parent[Math.max(a, b)] = Math.min(a, b);
      }
    }
    above = firstRun;
  }
  return runs;
}

/** For each shape that is tall enough: its first row, and the leftmost and rightmost pixel edge of each row. */
function outlines({ row, start, end, parent }: Runs): { top: number; left: number[]; right: number[] }[] {
  const lastRow = new Int32Array(row.length);
  for (let run = 0; run < row.length; run++) lastRow[rootOf(parent, run)] = row[run];
  const shapes = new Map<number, { top: number; left: number[]; right: number[] }>();
  for (let run = 0; run < row.length; run++) {
    const root = rootOf(parent, run);
    if (lastRow[root] - row[root] + 1 < MIN_SIDE) continue;
    const shape = shapes.get(root) ?? { top: row[root], left: [], right: [] };
    shapes.set(root, shape);
    shape.left[row[run] - shape.top] ??= start[run] - 0.5;
    shape.right[row[run] - shape.top] = end[run] - 0.5;
  }
  return [...shapes.values()];
}

/** Drops the points of a chain that do not turn clockwise. */
function convexChain(points: Vec2[]): Vec2[] {
  const chain: Vec2[] = [];
  for (const point of points) {
    while (chain.length > 1 && turn(chain[chain.length - 2], chain[chain.length - 1], point) <= 0) chain.pop();
    chain.push(point);
  }
  return chain;
}

function doubleArea(polygon: readonly Vec2[]): number {
  return polygon.slice(2).reduce((sum, point, index) => sum + turn(polygon[0], polygon[index + 1], point), 0);
}

/** The four points of a hull that span the most area: each in turn moves as far from its neighbours' chord as it can. */
function largestQuad(hull: Vec2[]): Quad {
  const quad = [0, 1, 2, 3].map((quarter) => hull[Math.floor((quarter * hull.length) / 4)]);
  for (let move = 0; move < 12; move++) {
    const [before, after] = [quad[(move + 3) % 4], quad[(move + 1) % 4]];
    quad[move % 4] = hull.reduce((best, point) =>
      turn(before, point, after) > turn(before, best, after) ? point : best,
    );
  }
  return quad;
}

/** `level` places the threshold between the local darkest (0) and brightest (1) grey. */
export function findQuads(image: GreyImage, extremes: Extremes, level: number): Quad[] {
  return outlines(findRuns(image, extremes, level)).flatMap(({ top, left, right }) => {
    const hull = [
      ...convexChain(right.map((x, index) => [x, top + index])),
      ...convexChain(left.map((x, index): Vec2 => [x, top + index]).reverse()),
    ];
    const quad = largestQuad(hull);
    const [area, side] = [doubleArea(quad) / 2, shortestSide(quad)];
    const isSquarish = area >= (MIN_SQUARENESS * doubleArea(hull)) / 2 && area <= MAX_ASPECT * side * side;
    return side >= MIN_SIDE && area >= MIN_SIDE * MIN_SIDE && isSquarish ? [quad] : [];
  });
}
