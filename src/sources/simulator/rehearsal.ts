// Views of the board with which the calibration procedures succeed.
import { projectRaw } from '../../geometry/lens.ts';
import { apply, compose, IDENTITY, invert, type Transform } from '../../geometry/transform.ts';
import { norm, type Vec2, type Vec3 } from '../../geometry/vector.ts';
import { BASE_FROM_FIXED_CAMERA, type Cell, flangeFor, patternOf, rigOf } from './cell.ts';
import { at } from './poses.ts';
import type { Rig } from './rig.ts';
import { board } from './scenes/board.ts';

/** At the nearest views, the board's diagonal is this share of the image's height. */
const FILL = 0.85;
/** The share of the image's size that stays free on each side. */
const BORDER = 0.02;

function isInView({ calibration }: Rig, cameraFromBoard: Transform, [width, height]: Vec3): boolean {
  const { left: lens, rightFromLeft } = calibration;
  const outline = [-0.5, 0, 0.5].flatMap((x) => [-0.5, 0, 0.5].map((y): Vec3 => [x * width, y * height, 0]));
  return [IDENTITY, rightFromLeft].every((viewFromLeft) =>
    outline.every((point) => {
      const [x, y] = projectRaw(lens, apply(compose(viewFromLeft, cameraFromBoard), point));
      return Math.max(Math.abs(x / lens.width - 0.5), Math.abs(y / lens.height - 0.5)) < 0.5 - BORDER;
    }),
  );
}

/** The board, turned, and pushed from the middle in a direction of the image as far as both cameras see all of it. */
function view(cell: Cell, turn: Vec3, [right, down]: Vec2, farther: number): Transform {
  const rig = rigOf(cell);
  const { size } = board(IDENTITY, patternOf(cell));
  const { width, height, focal, baseline } = rig.camera;
  const distance = (farther * norm(size) * focal) / (FILL * Math.min(width, height));
  const pose = (share: number): Transform => {
    const perPixel = (share * distance) / (2 * focal);
    return at([baseline / 2 + right * width * perPixel, down * height * perPixel, distance], turn);
  };
  let share = 0;
  while (share < 1 && isInView(rig, pose(share + 0.01), size)) share += 0.01;
  return pose(share);
}

/** Evenly around a circle. */
function around(count: number): Vec2[] {
  return Array.from({ length: count }, (_, i) => [
    Math.cos((2 * Math.PI * i) / count),
    Math.sin((2 * Math.PI * i) / count),
  ]);
}

/** Eight flange poses that see the board from all sides, 26° off its normal and rolled by turns. */
export function handEyePoses(cell: Cell): Transform[] {
  return around(8).map(([cosine, sine], i) => {
    const roll = [0.5, -0.2, 0.2, -0.5][i % 4];
    const cameraFromBoard = view(cell, [0.45 * cosine, 0.45 * sine, roll], [sine, cosine], i % 2 ? 1.2 : 1.05);
    const carried =
      cell.mounting === 'fixed'
        ? compose(BASE_FROM_FIXED_CAMERA, cameraFromBoard)
        : compose(cell.baseFromLooseBoard, invert(cameraFromBoard));
    return flangeFor(cell, carried);
  });
}

/** Thirteen poses of the board in the camera's frame: along the image's edges, in its corners, and steeply tilted. */
export function boardPoses(cell: Cell): Transform[] {
  const grid = [-1, 0, 1].flatMap((down) => [-1, 0, 1].map((right): Vec2 => [right, down]));
  return [
    ...grid.map(([right, down]) => view(cell, [0.3 * down, -0.3 * right, 0], [right, down], 1)),
    ...around(4).map(([cosine, sine]) => view(cell, [0.6 * cosine, 0.6 * sine, 0.3 * (cosine - sine)], [0, 0], 1)),
  ];
}
