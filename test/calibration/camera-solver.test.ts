import { expect, test } from 'vitest';
import { boardOfSquares, boardPoint } from '../../src/calibration/board/board.ts';
import { calibrateCamera } from '../../src/calibration/camera/calibrate.ts';
import { projectRaw, unprojectRaw } from '../../src/geometry/lens.ts';
import { createRandom } from '../../src/geometry/random.ts';
import { apply, compose, IDENTITY } from '../../src/geometry/transform.ts';
import { normalize, scale } from '../../src/geometry/vector.ts';
import { at } from '../../src/sources/simulator/index.ts';
import { pinhole } from './support/photograph.ts';

const BOARD = boardOfSquares({ kind: 'chessboard', columns: 9, rows: 6 }, 0.03);
const RIGHT_FROM_LEFT = at([-0.06, 0.001, 0.0005], [0.004, 0.01, -0.006]);
const ORDINARY = pinhole(1280, 960, 1000, { distortion: [-0.25, 0.08, 0.001, -0.0005, 0] });

/** Views in which both cameras see the whole board, with 0.1 px of noise on each coordinate. */
function inventViews(camera, { count = 14, tilt = 0.5, board = BOARD } = {}) {
  const random = createRandom(3);
  const views = [];
  while (views.length < count) {
    const ray = unprojectRaw(camera, [random.uniform(0, camera.width), random.uniform(0, camera.height)]);
    if (!ray) continue;
    const range = (random.uniform(2, 3.5) * board.width * camera.fx) / camera.width;
    const pose = at(scale(normalize(ray), range), [
      random.uniform(-tilt, tilt),
      random.uniform(-tilt, tilt),
      random.uniform(-1, 1),
    ]);
    const [left, right] = [IDENTITY, RIGHT_FROM_LEFT].map((viewFromLeft) => ({
      blur: 1,
      corners: Array.from({ length: board.columns * board.rows }, (_, id) => {
        const point = apply(compose(viewFromLeft, pose), boardPoint(board, id));
        const inFront = point[2] > 0.4 * Math.hypot(point[0], point[1]);
        return { id, pixel: projectRaw(camera, point).map((value) => (inFront ? value + 0.1 * random.normal() : -1)) };
      }),
    }));
    const inside = ({ pixel: [x, y] }) => x > 0 && y > 0 && x < camera.width && y < camera.height;
    if ([...left.corners, ...right.corners].every(inside))
      views.push({ name: `view ${views.length + 1}`, left, right });
  }
  return views;
}

test.each([
  ['an ordinary lens', ORDINARY, 'radtan'],
  ['a long lens', pinhole(1280, 960, 3500), 'radtan'],
  ['a fisheye', pinhole(1280, 960, 400, { model: 'fisheye', distortion: [0.02, -0.01, 0.002, 0] }), 'fisheye'],
  [
    'a wide, decentred lens',
    pinhole(1280, 720, 560, { distortion: [2.5, 0.3, 0.008, 0.005, 0, 2.9, 0.9, 0.03] }),
    'rational',
  ],
])('%s gets the model that suits it, and its true focal length and baseline', (_, camera, lens) => {
  const result = calibrateCamera(inventViews(camera), BOARD, camera);
  expect(result.lens).toBe(lens);
  expect(result.rms).toBeLessThan(0.15);
  expect(Math.abs(result.calibration.right.fx / camera.fx - 1)).toBeLessThan(0.003);
  expect(Math.abs(result.baseline / 0.06 - 1)).toBeLessThan(0.003);
  expect(result.leftOut).toEqual([]);
});

test('a pair whose images were not taken together is left out and named', () => {
  const views = inventViews(ORDINARY);
  const late = {
    ...views[4].right,
    corners: views[4].right.corners.map(({ id, pixel: [x, y] }) => ({ id, pixel: [x + 3, y + 4] })),
  };
  const spoilt = views.with(4, { ...views[4], right: late }).with(9, { ...views[9], right: views[2].right });
  const result = calibrateCamera(spoilt, BOARD, ORDINARY);
  expect(result.leftOut.map(({ name }) => name)).toEqual(['view 10', 'view 5']);
  expect(result.rms).toBeLessThan(0.15);
});

test.each([
  ['too few views', () => inventViews(ORDINARY, { count: 4 }), /too few views: 4 usable.*Take 12/],
  ['one view many times', () => Array(9).fill(inventViews(ORDINARY)[0]), /too similar: only 1/],
  ['boards that all face the camera', () => inventViews(ORDINARY, { tilt: 0.01 }), /too similar.*tilt the board/],
  [
    'exchanged cameras',
    () => inventViews(ORDINARY).map((view) => ({ ...view, left: view.right, right: view.left })),
    /exchanged/,
  ],
  ['the left images twice', () => inventViews(ORDINARY).map((view) => ({ ...view, right: view.left })), /copies/],
  [
    'pairs that are out of step',
    () => inventViews(ORDINARY).map((view, n, all) => ({ ...view, right: all.at(n - 1).right })),
    /same moment/,
  ],
])('%s are refused with advice', (_, views, message) => {
  expect(() => calibrateCamera(views(), BOARD, ORDINARY)).toThrow(message);
});
