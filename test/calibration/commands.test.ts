import { copyFileSync, existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { boardOfSquares } from '../../src/calibration/board/board.ts';
import { readCalibration } from '../../src/calibration/files/read.ts';
import { fromPose } from '../../src/gateway/schema/shapes.ts';
import { toEuler } from '../../src/geometry/euler.ts';
import { toDegrees } from '../../src/geometry/rotation.ts';
import { compose } from '../../src/geometry/transform.ts';
import { encodeImage } from '../../src/imaging/image-file.ts';
import { at } from '../../src/sources/simulator/index.ts';
import { stereogate } from '../support/cli.ts';
import { data, dataPath, lacks, pythonModule } from '../support/needs.ts';
import { scratch } from '../support/scratch.ts';
import { HAND_EYE_SETS, residualOf, solveByPark } from './support/hand-eye-sets.ts';
import { opencv } from './support/opencv.ts';
import { photograph, pinhole } from './support/photograph.ts';
import { CHESSBOARD_SET, rectifiedRowError } from './support/real-pairs.ts';
import { offBy } from './support/rehearsal.ts';
import { inventPoses, poseRows } from './support/robot-poses.ts';

function tableFile(rows) {
  const path = join(scratch(), 'poses.csv');
  writeFileSync(path, rows.map((row) => row.join()).join('\n'));
  return path;
}

async function json(...args) {
  const { status, stdout, stderr } = await stereogate('calibrate', ...args, '--json');
  expect(status, stderr).toBe(0);
  return JSON.parse(stdout);
}

async function refusal(...args) {
  const { status, stdout, stderr } = await stereogate('calibrate', ...args);
  expect({ status, stdout }).toEqual({ status: 2, stdout: '' });
  return stderr;
}

describe('calibrate hand-eye', () => {
  test.skipIf(lacks(data('hand-eye'), pythonModule('cv2'))).each(HAND_EYE_SETS)(
    "on $name does no worse than OpenCV's Park solver, and refuses the other mounting",
    async ({ load, robotMounted }) => {
      const samples = await load();
      const [path, [right, wrong]] = [
        tableFile(poseRows(samples)),
        robotMounted ? [[], ['--static-camera']] : [['--static-camera'], []],
      ];
      const result = await json('hand-eye', path, ...right);
      const residual = residualOf(samples, robotMounted, fromPose(result.pose));
      expect(residual).toBeLessThan(1.02 * residualOf(samples, robotMounted, await solveByPark(samples, robotMounted)));
      expect(result.translation_error_meter).toBeCloseTo(residual, 6);
      expect(await refusal('hand-eye', path, ...wrong)).toMatch(/poses\.csv: wrong mounting/);
    },
  );

  test('takes the flange in a pose format, and refuses the same file without it', async () => {
    const { samples, camera } = inventPoses();
    const path = tableFile(
      poseRows(samples).map((row) => row.map((value, column) => (column < 3 ? 1000 * value : value))),
    );
    expect(offBy((await json('hand-eye', path, '--pose-format', 'Quaternion')).pose, camera).millimetres).toBeLessThan(
      1,
    );
    expect(await refusal('hand-eye', path)).toMatch(/millimetres given as metres/);
    expect(await refusal('hand-eye', path, '--pose-format', 'quaternio')).toMatch(/pose format/);
  });

  test("takes KUKA's angles, and names the convention when they are read as FANUC's", async () => {
    const { samples, camera } = inventPoses();
    const rows = samples.map(({ baseFromFlange: { translation, rotation }, cameraFromTarget: target }) => [
      ...translation.map((metres) => 1000 * metres),
      ...toEuler('ZYX', rotation).map(toDegrees),
      ...target.translation,
      ...target.rotation,
    ]);
    const args = ['hand-eye', tableFile(rows), '--pose-format'];
    expect(offBy((await json(...args, 'kuka')).pose, camera).millimetres).toBeLessThan(1);
    expect(await refusal(...args, 'fanuc')).toMatch(/wrong rotation convention/);
  });

  test('calibrates a four-axis robot once it is told the offset', async () => {
    const { samples, camera } = inventPoses({ turn: [0, 0, 1.5] });
    const args = ['hand-eye', tableFile(poseRows(samples)), '--tcp-rotation-axis', '2'];
    expect(await refusal(...args)).toMatch(/needs both/);
    expect(
      offBy((await json(...args, '--tcp-offset', String(camera.translation[2]))).pose, camera).millimetres,
    ).toBeLessThan(2);
  });
});

describe.skipIf(lacks(data(CHESSBOARD_SET)))('calibrate camera on real pairs', () => {
  const folder = dataPath(CHESSBOARD_SET);
  const camera = (from, out, ...more) => ['camera', from, '--board', '9x6', '--square', '0.025', '--out', out, ...more];

  test('finds all 13, and its file rectifies them', async () => {
    const out = join(scratch(), 'camera.json');
    const result = await json(...camera(folder, out));
    expect(result).toMatchObject({ pairs: 13, left_out: [], lens: 'radtan' });
    expect(result.rms_px).toBeLessThan(0.22);
    expect(Math.abs(result.baseline_m / 0.025 / 3.327 - 1)).toBeLessThan(0.005);
    expect(await rectifiedRowError(readCalibration([out]))).toBeLessThan(0.3);
  });

  test.skipIf(lacks(pythonModule('cv2')))('writes a file with which OpenCV rectifies its own corners', async () => {
    const out = join(scratch(), 'camera.yml');
    await json(...camera(folder, out, '--format', 'opencv'));
    expect(await opencv('row_error', out, folder)).toBeLessThan(0.3);
  });

  test('names a blurred, a damaged and a lone image, and does without them', async () => {
    const copy = scratch();
    for (const name of readdirSync(folder))
      writeFileSync(join(copy, name.toUpperCase()), readFileSync(join(folder, name)));
    await sharp(join(folder, 'right03.jpg')).blur(3).toFile(join(copy, 'RIGHT03.JPG'));
    writeFileSync(join(copy, 'LEFT05.JPG'), 'no image');
    copyFileSync(join(folder, 'left01.jpg'), join(copy, 'LEFT20.JPG'));
    const result = await json(...camera(copy, join(copy, 'camera.json')));
    expect(result.pairs).toBe(11);
    expect(Object.fromEntries(result.left_out.map(({ name, reason }) => [name, reason]))).toEqual({
      'LEFT03.JPG': expect.stringMatching(/right image is blurred/),
      'LEFT05.JPG': expect.stringMatching(/cannot be read/),
      'LEFT20.JPG': 'it has no right image',
    });
  });

  test('refuses wrong arguments with their cause, and writes nothing', async () => {
    const out = join(scratch(), 'camera.json');
    expect(await refusal(...camera(folder, out, '--board', '10x7'))).toMatch(/pattern of 9x6.*inner corners/);
    expect(await refusal(...camera(folder, out, '--square', '25'))).toMatch(/give 0\.025/);
    expect(await refusal(...camera(folder, out, '--swap'))).toMatch(/exchanged/);
    expect(await refusal(...camera(scratch(), out))).toMatch(/no image pairs/);
    expect(await refusal(...camera(join(folder, 'absent'), out))).toMatch(/absent: no such folder/);
    expect(existsSync(out)).toBe(false);
  });
});

test('calibrate camera takes a fisheye with a ChArUco board that is partly out of view', async () => {
  const lens = pinhole(640, 480, 250, { model: 'fisheye', distortion: [0.02, -0.01, 0, 0] });
  const board = boardOfSquares({ kind: 'charuco', columns: 10, rows: 7 }, 0.04);
  const folder = scratch();
  for (const [side, shift] of [
    ['left', 0],
    ['right', -0.05],
  ]) {
    mkdirSync(join(folder, side));
    for (let n = 0; n < 7; n++) {
      const pose = compose(
        at([shift, 0, 0], [0.45 * Math.sin(n), 0.6 * Math.cos(n), 0]),
        at([0, 0, 0.24], [0, 0.15, 0.2 * n]),
      );
      writeFileSync(join(folder, side, `${n}.png`), await encodeImage(photograph(lens, board, pose, n), 'png'));
    }
  }
  const result = await json(
    'camera',
    folder,
    '--board',
    '10x7',
    '--square',
    '0.04',
    '--charuco',
    '--out',
    join(folder, 'camera.json'),
  );
  expect(result).toMatchObject({ pairs: 7, lens: 'fisheye' });
  expect(Math.abs(result.left.fx / 250 - 1)).toBeLessThan(0.003);
  expect(Math.abs(result.baseline_m / 0.05 - 1)).toBeLessThan(0.003);
});
