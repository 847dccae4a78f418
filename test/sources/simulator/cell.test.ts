import { expect, test } from 'vitest';
import { boardOfSquares, boardPoint } from '../../../src/calibration/board/board.ts';
import { detectBoard } from '../../../src/calibration/board/detect.ts';
import { projectLeft } from '../../../src/geometry/camera.ts';
import { apply, compose, invert } from '../../../src/geometry/transform.ts';
import { baseFromBoard, rigOf, sceneOf, setUpCell } from '../../../src/sources/simulator/cell.ts';
import { renderPair } from '../../../src/sources/simulator/index.ts';
import { simulatorSettings } from '../../../src/sources/simulator/settings.ts';

test.each([
  ['flange', 'chessboard'],
  ['fixed', 'charuco'],
])('a %s camera starts with the whole %s in view, numbered as on a printed one', (mounting, kind) => {
  const board = { kind, columns: 7, rows: 4, square: 0.05 };
  const cell = setUpCell(simulatorSettings.parse({ scene: 'board', width: 640, mounting, board }));
  const { left, camera } = renderPair(sceneOf(cell), { rig: rigOf(cell) });
  const cameraFromBoard = compose(invert(sceneOf(cell).worldFromCamera), baseFromBoard(cell));
  const corners = detectBoard(left, board).view?.corners;
  expect(corners).toHaveLength(28);
  for (const { id, pixel } of corners) {
    const [x, y] = projectLeft(camera, apply(cameraFromBoard, boardPoint(boardOfSquares(board, 0.05), id)));
    expect(Math.hypot(pixel[0] - x, pixel[1] - y)).toBeLessThan(0.15);
  }
});

test('a ChArUco board with more squares than there are markers is refused', () => {
  expect(() => simulatorSettings.parse({ board: { kind: 'charuco', columns: 30, rows: 30 } })).toThrow(
    /at most \d+ markers/,
  );
});
