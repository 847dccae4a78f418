// What a set of board views covers, and what to show next. It needs no calibration, so it can guide the collecting.
import type { CameraModel } from '../../geometry/camera.ts';
import { rotate, toRadians } from '../../geometry/rotation.ts';
import { clamp, mean } from '../../geometry/statistics.ts';
import type { Transform } from '../../geometry/transform.ts';
import { angleBetween, type Vec3 } from '../../geometry/vector.ts';
import type { Pair } from '../../imaging/image.ts';
import type { Board } from '../board/board.ts';
import { estimateBoardPose } from '../board/pose.ts';
import type { Corners } from './fit.ts';
import { type ImageSize, unpackCamera } from './lens-models.ts';

export const MIN_VIEWS = 5;
export const ADVISED_VIEWS = 12;
export const COVERAGE_GRID = { columns: 6, rows: 4 } as const;
const ADVISED_SHARE = 0.75;
const ADVISED_TILT = toRadians(30);
/** Views whose corners lie this near on average, as a share of the image's width, are the same view. */
const SAME_VIEW = 0.015;

export interface Coverage {
  /** How many views have a corner in each cell of COVERAGE_GRID, by rows. */
  readonly cells: Pair<number[]>;
  /** The share of cells reached in the worse of the two images. */
  readonly share: number;
  /** The largest angle between two of the boards, in radians; rough, as the lens is not known yet. */
  readonly tilt: number;
  /** What to show next; absent when the views suffice. */
  readonly advice?: string;
}

export function isSameView(a: Corners, b: Corners, { width }: ImageSize): boolean {
  const pixels = new Map(a.map(({ id, pixel }) => [id, pixel]));
  const gaps = b.flatMap(({ id, pixel }) => {
    const other = pixels.get(id);
    return other ? [Math.hypot(pixel[0] - other[0], pixel[1] - other[1])] : [];
  });
  return mean(gaps) < SAME_VIEW * width;
}

export function tiltSpread(cameraFromBoard: readonly Transform[]): number {
  const normals = cameraFromBoard.map(({ rotation }): Vec3 => rotate(rotation, [0, 0, 1]));
  return Math.max(0, ...normals.map((a) => Math.max(...normals.map((b) => angleBetween(a, b)))));
}

function countCells(views: readonly Corners[], { width, height }: ImageSize): number[] {
  const { columns, rows } = COVERAGE_GRID;
  const cell = (share: number, count: number): number => clamp(Math.floor(share * count), 0, count - 1);
  const counts = new Array<number>(columns * rows).fill(0);
  for (const corners of views) {
    const reached = corners.map(({ pixel: [x, y] }) => columns * cell(y / height, rows) + cell(x / width, columns));
    for (const index of new Set(reached)) counts[index]++;
  }
  return counts;
}

/** The quarter of the image with the most cells that either camera has yet to see the board in. */
function emptiestPart({ left, right }: Pair<number[]>): string {
  const { columns, rows } = COVERAGE_GRID;
  const parts = left.flatMap((count, index) => {
    if (count > 0 && right[index] > 0) return [];
    return [`${index < (columns * rows) / 2 ? 'top' : 'bottom'} ${index % columns < columns / 2 ? 'left' : 'right'}`];
  });
  const size = (part: string): number => parts.filter((each) => each === part).length;
  return parts.toSorted((a, b) => size(b) - size(a))[0];
}

function adviceFor({ cells, share, tilt }: Coverage, count: number): string | undefined {
  if (count === 0) return 'show the whole board to both cameras, so near that it fills a third of the image or more';
  if (share < ADVISED_SHARE) return `show the board in the ${emptiestPart(cells)} corner of the image`;
  if (tilt < ADVISED_TILT) return 'tilt the board by about 30 degrees: left, right, up and down';
  if (count < ADVISED_VIEWS) return `add ${ADVISED_VIEWS - count} more views, at other distances and tilts`;
  return undefined;
}

export function assessCoverage(views: readonly Pair<Corners>[], board: Board, size: ImageSize): Coverage {
  const [left, right] = (['left', 'right'] as const).map((side) =>
    countCells(
      views.map((view) => view[side]),
      size,
    ),
  );
  const typical: CameraModel = unpackCamera(size, 'radtan', [size.width, size.width, size.width / 2, size.height / 2]);
  const coverage = {
    cells: { left, right },
    share: Math.min(...[left, right].map((counts) => counts.filter(Boolean).length / counts.length)),
    tilt: tiltSpread(views.flatMap((view) => estimateBoardPose(typical, board, view.left) ?? [])),
  };
  return { ...coverage, advice: adviceFor(coverage, views.length) };
}
