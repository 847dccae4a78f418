// Finds the rectangles that a footprint's edges enclose, along its own axes.
import { compose, IDENTITY } from '../../geometry/transform.ts';
import type { Vec2 } from '../../geometry/vector.ts';
import type { FloatImage, Raster } from '../../imaging/image.ts';
import type { Rectangle } from '../outline.ts';
import { cellCentre, type Footprint, Seen } from '../surfaces/footprint.ts';
import { Edge, findLines, type Lines, transposed } from './lines.ts';

/** Bounds on a rectangle's two sides, in either order. */
export interface SizeRange {
  readonly min: Vec2;
  readonly max: Vec2;
}

export interface Candidate extends Rectangle {
  /** The share of the outline that is an edge, and of the area that is the surface. */
  readonly support: number;
  readonly coverage: number;
}

/** Columns and rows of the footprint. */
type Span = readonly [from: number, to: number];

const MIN_SIDE_SUPPORT = 0.6;
const MIN_COVERAGE = 0.7;
/** Cells by which a candidate may miss the size range; the fitted rectangle is tested again. */
const SIZE_SLACK = 6;
/** Cells; and the share of a rectangle that a seam must cross. */
const SEAM_WIDTH = 3;
const THROUGH = 0.75;
/** Bounds the search on a surface that is covered in print. */
const MAX_CANDIDATES = 2000;

export function fitsRange(size: Vec2, { min, max }: SizeRange, slack: number): boolean {
  const within = (side: number, axis: number): boolean => side >= min[axis] - slack && side <= max[axis] + slack;
  return size.every(within) || size.toReversed().every(within);
}

/** The share of a block of cells that is the surface, from a summed-area table. */
function coverageOf({ width, height, data }: Raster<Uint8Array>): (x: Span, y: Span) => number {
  const stride = width + 1;
  const sums = new Uint32Array(stride * (height + 1));
  for (let y = 0; y < height; y++) {
    for (let x = 0, inRow = 0; x < width; x++) {
      inRow += Number(data[y * width + x] === Seen.surface);
      sums[(y + 1) * stride + x + 1] = sums[y * stride + x + 1] + inRow;
    }
  }
  return ([left, right], [top, bottom]) =>
    (sums[bottom * stride + right] +
      sums[top * stride + left] -
      sums[top * stride + right] -
      sums[bottom * stride + left]) /
    ((right - left) * (bottom - top));
}

function spansOf({ columns }: Lines, least: number, most: number): Span[] {
  return columns.flatMap((from) =>
    columns.filter((to) => to - from >= least && to - from <= most).map((to): Span => [from, to]),
  );
}

function supportOf(lines: Lines, [from, to]: Span, along: Span): number[] {
  return [lines.share(from, ...along, Edge.opens | Edge.line), lines.share(to, ...along, Edge.closes | Edge.line)];
}

/** True if a seam or a gap cuts right through, and leaves a part that is a box by itself. */
function isCut(lines: Lines, [from, to]: Span, along: Span, fits: (a: number, b: number) => boolean): boolean {
  return lines.columns.some((column) => {
    const inset = Math.min(column - from, to - column);
    if (inset <= SEAM_WIDTH) return false;
    // Just inside a side, a seam means that the side has overshot it.
    if (inset < 2 * SIZE_SLACK) return lines.share(column, ...along, Edge.seam) >= THROUGH;
    const isDivided = lines.share(column, ...along, Edge.seam | Edge.opens | Edge.closes) >= THROUGH;
    return isDivided && [column - from, to - column].some((part) => fits(part, along[1] - along[0]));
  });
}

export function findCandidates(
  footprint: Footprint,
  grey: FloatImage | undefined,
  ranges: readonly SizeRange[],
  lineThreshold: number,
): Candidate[] {
  const { cell } = footprint;
  const least = Math.max(2 * SIZE_SLACK, Math.min(...ranges.flatMap(({ min }) => min)) / cell - SIZE_SLACK);
  const most = Math.max(...ranges.flatMap(({ max }) => max)) / cell + SIZE_SLACK;
  const fits = (a: number, b: number): boolean =>
    ranges.some((range) => fitsRange([a * cell, b * cell], range, SIZE_SLACK * cell));
  const across = findLines(footprint, grey, lineThreshold, least);
  const down = findLines(transposed(footprint), grey && transposed(grey), lineThreshold, least);
  const [coverageAt, rowSpans] = [coverageOf(footprint), spansOf(down, least, most)];
  const candidates: Candidate[] = [];
  for (const x of spansOf(across, least, most)) {
    for (const y of candidates.length < MAX_CANDIDATES ? rowSpans : []) {
      const coverage = coverageAt(x, y);
      if (coverage < MIN_COVERAGE || !fits(x[1] - x[0], y[1] - y[0])) continue;
      const sides = [...supportOf(across, x, y), ...supportOf(down, y, x)];
      if (Math.min(...sides) < MIN_SIDE_SUPPORT || isCut(across, x, y, fits) || isCut(down, y, x, fits)) continue;
      const centre = cellCentre(footprint, (x[0] + x[1]) / 2, (y[0] + y[1]) / 2);
      candidates.push({
        frame: compose(footprint.frame, { ...IDENTITY, translation: [...centre, 0] }),
        size: [(x[1] - x[0]) * cell, (y[1] - y[0]) * cell],
        support: sides.reduce((sum, side) => sum + side) / 4,
        coverage,
      });
    }
  }
  return candidates;
}
