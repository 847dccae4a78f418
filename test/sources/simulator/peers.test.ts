import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { prepareZXingModule, readBarcodes } from 'zxing-wasm/reader';
import { projectLeft, projectRight } from '../../../src/geometry/camera.ts';
import { rootMeanSquare } from '../../../src/geometry/statistics.ts';
import { apply, compose, invert } from '../../../src/geometry/transform.ts';
import { encodeImage } from '../../../src/imaging/image-file.ts';
import { baseFromBoard, rigOf, sceneOf, setUpCell, withBoardAt } from '../../../src/sources/simulator/cell.ts';
import { renderPair, tagsScene } from '../../../src/sources/simulator/index.ts';
import { boardPoses, handEyePoses } from '../../../src/sources/simulator/rehearsal.ts';
import { simulatorSettings } from '../../../src/sources/simulator/settings.ts';
import { lacks, PYTHON, pythonModule } from '../../support/needs.ts';
import { scratch } from '../../support/scratch.ts';

function openCvFinds(what, images) {
  const folder = scratch();
  const files = images.map(({ width, height, data }, i) => {
    const file = join(folder, `${i}.pgm`);
    writeFileSync(file, Buffer.concat([Buffer.from(`P5 ${width} ${height} 255\n`), data]));
    return file;
  });
  return JSON.parse(execFileSync(PYTHON, [join(import.meta.dirname, 'opencv_judge.py'), what, ...files]).toString());
}

const missBy = ([x, y], candidates) => Math.min(...candidates.map(([u, v]) => Math.hypot(u - x, v - y)));
const INNER_CORNERS = Array.from({ length: 54 }, (_, i) => [0.03 * ((i % 9) - 4), 0.03 * (Math.floor(i / 9) - 2.5), 0]);

/** The RMS distance in pixels from each true corner, in both views of each cell, to the one that OpenCV finds. */
function cornerError(cells) {
  const views = cells.flatMap((cell) => {
    const { left, right, camera } = renderPair(sceneOf(cell), { rig: rigOf(cell) });
    const cameraFromBoard = compose(invert(sceneOf(cell).worldFromCamera), baseFromBoard(cell));
    const corners = (project) => INNER_CORNERS.map((corner) => project(camera, apply(cameraFromBoard, corner)));
    return [
      { image: left, corners: corners(projectLeft) },
      { image: right, corners: corners(projectRight) },
    ];
  });
  const found = openCvFinds(
    'board',
    views.map((view) => view.image),
  );
  return rootMeanSquare(views.flatMap(({ corners }, i) => corners.map((corner) => missBy(corner, found[i]))));
}

const boardCell = (mounting) => setUpCell(simulatorSettings.parse({ scene: 'board', width: 640, mounting }));

describe.skipIf(lacks(pythonModule('cv2')))('OpenCV', () => {
  test.each(['flange', 'fixed'])('finds the board from every suggested flange pose, with a %s camera', (mounting) => {
    const cell = boardCell(mounting);
    expect(cornerError(handEyePoses(cell).map((baseFromFlange) => ({ ...cell, baseFromFlange })))).toBeLessThan(0.05);
  });

  test('finds the board at every suggested board pose', () => {
    const cell = boardCell('flange');
    const cells = boardPoses(cell).map((pose) => withBoardAt(cell, compose(sceneOf(cell).worldFromCamera, pose)));
    expect(cornerError(cells)).toBeLessThan(0.05);
  });

  test('reads the AprilTags where the truth has them', () => {
    const { left, camera, truth } = renderPair(tagsScene());
    const [found] = openCvFinds('tags', [left]);
    expect(Object.keys(found)).toEqual(['0', '1', '2', '3']);
    for (const { tag, worldFromObject } of truth.objects.filter((object) => object.tag?.family === '36h11')) {
      const cameraFromTag = compose(invert(truth.worldFromCamera), worldFromObject);
      expect(
        missBy(projectLeft(camera, apply(cameraFromTag, [tag.size / 2, tag.size / 2, 0])), found[tag.id]),
      ).toBeLessThan(2);
    }
  });
});

test('ZXing reads the QR codes, and they are not mirrored', async () => {
  const wasmBinary = readFileSync(createRequire(import.meta.url).resolve('zxing-wasm/reader/zxing_reader.wasm'));
  prepareZXingModule({ overrides: { wasmBinary } });
  const codes = await readBarcodes(await encodeImage(renderPair(tagsScene()).left, 'png'), { formats: ['QRCode'] });
  expect(codes.map((code) => [code.text, code.isMirrored]).sort()).toEqual([
    ['BIN-0042', false],
    ['stereogate', false],
  ]);
});
