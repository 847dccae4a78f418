import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { boardOfSquares, boardPoint } from '../../src/calibration/board/board.ts';
import { detectBoard, detectBoardPair, explainMissing } from '../../src/calibration/board/detect.ts';
import { boardSvg } from '../../src/calibration/board/print.ts';
import { smooth } from '../../src/calibration/filters.ts';
import { projectRaw } from '../../src/geometry/lens.ts';
import { rootMeanSquare } from '../../src/geometry/statistics.ts';
import { apply } from '../../src/geometry/transform.ts';
import { createGrey } from '../../src/imaging/image.ts';
import { readImage } from '../../src/imaging/image-file.ts';
import { at, binScene, createRig, renderPair } from '../../src/sources/simulator/index.ts';
import { data, dataPath, lacks, pythonModule } from '../support/needs.ts';
import { scratch } from '../support/scratch.ts';
import { opencv } from './support/opencv.ts';
import { photograph, pinhole } from './support/photograph.ts';

const chessboard = (columns, rows, square = 0.03) => boardOfSquares({ kind: 'chessboard', columns, rows }, square);
const CHARUCO = boardOfSquares({ kind: 'charuco', columns: 10, rows: 7 }, 0.03);
const CAMERA = pinhole(640, 480, 540, { distortion: [-0.2, 0.05, 0.001, -0.001] });
const gap = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);

/** How far each corner found lies from the true corner of its number. */
function errorsOf(camera, board, pose, image = photograph(camera, board, pose)) {
  const corners = detectBoard(image, board).view?.corners ?? [];
  return corners.map(({ id, pixel }) => gap(pixel, projectRaw(camera, apply(pose, boardPoint(board, id)))));
}

describe('a chessboard', () => {
  test('is found and numbered from its own top left corner, however it is turned', () => {
    const angle = (limit) => fc.integer({ min: -100, max: 100 }).map((share) => (share * limit) / 100);
    fc.assert(
      fc.property(angle(0.6), angle(0.6), angle(3), (x, y, z) => {
        const errors = errorsOf(CAMERA, chessboard(9, 6), at([0, 0, 0.55], [x, y, z]));
        expect(errors).toHaveLength(54);
        expect(rootMeanSquare(errors)).toBeLessThan(0.08);
      }),
      { numRuns: 10, seed: 1 },
    );
  });

  test.each([
    [
      'with 28x17 corners in a large image',
      pinhole(1928, 1208, 2000),
      chessboard(28, 17, 0.02),
      at([0.05, 0, 1], [0.4, -0.3, 0.2]),
    ],
    ['with squares of eight pixels', CAMERA, chessboard(9, 6), at([0.2, 0, 2], [0.1, 0.2, 0.3])],
    ['at a slant of 65 degrees', CAMERA, chessboard(9, 6), at([0, 0, 0.45], [0.8, 0.8, 0])],
    [
      'bent by a fisheye',
      pinhole(800, 600, 260, { model: 'fisheye' }),
      chessboard(9, 6),
      at([0.06, 0, 0.11], [0, 0.35, 0.1]),
    ],
  ])('is found %s', (_, camera, board, pose) => {
    const errors = errorsOf(camera, board, pose);
    expect(errors).toHaveLength(board.columns * board.rows);
    expect(rootMeanSquare(errors)).toBeLessThan(0.12);
  });

  test('is found in a dim image that is lit from one side', () => {
    const pose = at([0, 0, 0.4], [0.2, 0.2, 0]);
    const image = photograph(CAMERA, chessboard(9, 6), pose);
    const dim = { ...image, data: image.data.map((grey, n) => grey * (0.06 + (n % 640) / 2000) + 0.5) };
    const errors = errorsOf(CAMERA, chessboard(9, 6), pose, dim);
    expect(errors).toHaveLength(54);
    expect(rootMeanSquare(errors)).toBeLessThan(0.06);
  });

  test.each([
    [10, 7],
    [8, 6],
    [7, 4],
  ])('of 9x6 is not taken for one of %ix%i, and the message says what is there', (columns, rows) => {
    const image = photograph(CAMERA, chessboard(9, 6), at([0, 0, 0.5]));
    const asked = chessboard(columns, rows);
    expect(explainMissing(detectBoardPair({ left: image, right: image }, asked), asked)).toBe(
      `no chessboard of ${columns}x${rows} inner corners in either image; a pattern of 9x6 is visible`,
    );
  });

  test.each([
    [8, 6],
    [7, 7],
  ])('of %ix%i, which is symmetric, gets the same numbers in both images', (columns, rows) => {
    const board = chessboard(columns, rows);
    for (const turn of [Math.PI / 4, Math.PI / 2]) {
      const [left, right] = [-0.03, 0.03].map((off) => photograph(CAMERA, board, at([0, 0, 0.6], [0, 0, turn + off])));
      const pair = detectBoardPair({ left, right }, board);
      expect(gap(pair.left.view.corners[0].pixel, pair.right.view.corners[0].pixel)).toBeLessThan(15);
    }
  });

  test('is found when overexposure has parted its black squares', () => {
    const pose = at([0, 0, 0.4], [0.2, 0.2, 0.4]);
    const image = photograph(CAMERA, chessboard(9, 6), pose);
    const data = Uint8Array.from(smooth(smooth(image)).data, (grey) => Math.min(255, 4 * grey - 100));
    const errors = errorsOf(CAMERA, chessboard(9, 6), pose, { ...image, data });
    expect(errors).toHaveLength(54);
    expect(rootMeanSquare(errors)).toBeLessThan(0.15);
    expect(detectBoard({ ...image, data }, chessboard(9, 6)).view.overexposed).toBe(true);
  });

  test('is not seen where there is none', () => {
    const { left } = renderPair(binScene({ seed: 2 }), { rig: createRig({ width: 640 }) });
    for (const image of [left, createGrey(64, 48), createGrey(1, 1)]) {
      expect(detectBoard(image, chessboard(4, 3)).view).toBeUndefined();
    }
  });
});

test('a ChArUco board is found upside down and half out of view', () => {
  const errors = errorsOf(CAMERA, CHARUCO, at([0.2, 0, 0.38], [0.3, -0.2, 2.8]));
  expect(errors.length).toBeGreaterThan(30);
  expect(errors.length).toBeLessThan(60);
  expect(rootMeanSquare(errors)).toBeLessThan(0.08);
});

describe.skipIf(lacks(pythonModule('cv2')))('beside OpenCV', () => {
  test.each([
    ['DICT_4X4_50', 0.6],
    ['DICT_5X5_100', 0.75],
    ['DICT_6X6_250', 0.8],
  ])('its ChArUco board of %s is read without naming the dictionary', async (dictionary, share) => {
    const path = join(scratch(), 'board.png');
    await opencv('draw_charuco', dictionary, share, path);
    const { corners } = detectBoard(await readImage(path), CHARUCO).view;
    expect(corners).toHaveLength(70);
    for (const { id, pixel } of corners) {
      expect(gap(pixel, [99.5 + 60 * (id % 10), 99.5 + 60 * Math.floor(id / 10)])).toBeLessThan(0.2);
    }
  });

  test('it reads our printed ChArUco board, and numbers the corners as we do', async () => {
    const path = join(scratch(), 'print.png');
    writeFileSync(
      path,
      await sharp(Buffer.from(boardSvg(CHARUCO)))
        .resize(1260)
        .png()
        .toBuffer(),
    );
    const [theirs, ours] = [
      await opencv('find_charuco', path),
      detectBoard(await readImage(path), CHARUCO).view.corners,
    ];
    expect(theirs).toHaveLength(70);
    for (const { id, pixel } of theirs) expect(gap(pixel, ours[id].pixel)).toBeLessThan(1);
    // An A3 sheet at three pixels to the millimetre.
    expect(gap(ours[0].pixel, ours[9].pixel)).toBeCloseTo(3 * 270, 0);
  });

  test.skipIf(lacks(data('hand-eye/franka-eye-in-hand')))('real corners agree, under glare too', async () => {
    const paths = [1, 2, 3, 4, 5, 6, 7, 8].map((n) => dataPath('hand-eye/franka-eye-in-hand', `franka_image-${n}.png`));
    for (const [index, theirs] of (await opencv('corners', ...paths)).entries()) {
      const { corners } = detectBoard(await readImage(paths[index]), chessboard(9, 6)).view;
      const gaps = corners.map(({ pixel }) => Math.min(...theirs.map((other) => gap(pixel, other))));
      expect(rootMeanSquare(gaps)).toBeLessThan(0.2);
    }
  });
});
