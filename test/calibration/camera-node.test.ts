import { join } from 'node:path';
import { expect, test } from 'vitest';
import { toPose } from '../../src/gateway/schema/shapes.ts';
import { at } from '../../src/sources/simulator/index.ts';
import { startCell } from '../support/cell.ts';
import { execute } from '../support/cli.ts';
import { data, dataPath, lacks, program } from '../support/needs.ts';
import { scratch } from '../support/scratch.ts';
import { CHESSBOARD_SET } from './support/real-pairs.ts';
import { CAMERA, collectViews, GRID, HAND_EYE } from './support/rehearsal.ts';

test('a knocked camera is verified, calibrated, saved, kept over a restart and undone', async () => {
  const config = {
    source: { type: 'simulator', scene: 'board', width: 640, tilt: 0.4, distortion: [-0.15, 0.03] },
    nodes: { [CAMERA]: { ...GRID, self_calibration: false } },
  };
  let cell = await startCell(config);
  const call = (service, args) => cell.call(CAMERA, service, args);
  const needsCheck = async () => (await cell.call(HAND_EYE, 'get_calibration')).needs_check;
  await cell.call(HAND_EYE, 'set_calibration', { pose: toPose(at([0, 0, 0.1])), robot_mounted: true });

  expect(await call('verify')).toMatchObject({ found: true, good: false, return_code: { value: 101 } });
  expect((await call('undo_calibration')).return_code.value).toBe(-8);
  expect((await call('add_view')).advice).toMatch(/corner of the image/);
  expect((await call('add_view')).return_code).toMatchObject({ value: -103, message: expect.stringMatching(/view 1/) });
  expect((await call('calibrate')).return_code).toMatchObject({
    value: -104,
    message: expect.stringMatching(/too few/),
  });
  expect((await call('save_calibration')).return_code.value).toBe(-8);
  expect((await call('delete_views', { views: [1] })).views).toEqual([]);

  const replies = await collectViews(cell);
  expect(replies.map(({ return_code }) => return_code.value)).toEqual(Array(13).fill(0));
  expect(replies[0].coverage.share).toBeLessThan(0.5);
  expect(replies.at(-1)).toMatchObject({ complete: true, advice: expect.stringMatching(/suffice/) });
  expect((await call('detect_board')).left.corners).toHaveLength(54);

  await cell.set(CAMERA, { grid_width: 0.33, grid_height: 0.231 });
  expect((await call('calibrate')).return_code.message).toMatch(/baseline changes from 65.0 to 71.5/);
  await cell.set(CAMERA, GRID);
  const result = await call('calibrate');
  expect(result.return_code.value).toBe(0);
  expect(result.rms_px).toBeLessThan(0.08);
  expect(result.baseline_m).toBeCloseTo(0.065, 4);
  expect(result.focal_px).toBeCloseTo(540, 0);
  expect(await cell.status(CAMERA)).toMatchObject({ state: 'solved', calibration: 'source' });
  expect((await call('save_calibration')).return_code.message).toMatch(/hand-eye/);
  expect((await call('verify')).good).toBe(true);

  await cell.stop();
  cell = await startCell(config, { folder: cell.folder });
  await cell.call('rc_simulator', 'place_board', { pose: toPose(at([0, 0, 0.6], [0.2, 0.2, 0])) });
  expect((await call('verify')).good).toBe(true);
  expect(await needsCheck()).toBe(true);
  const { files } = await cell.call('rc_stereocalib', 'get_calibration', { format: 'ros' });
  expect(files.map(({ name }) => name)).toEqual(['calibration-left.yaml', 'calibration-right.yaml']);

  await call('undo_calibration');
  expect((await call('verify')).good).toBe(false);
  expect(await needsCheck()).toBe(false);
  await call('undo_calibration');
  expect((await call('verify')).good).toBe(true);
  expect(await needsCheck()).toBe(true);
  await call('remove_calibration');
  expect(await cell.status(CAMERA)).toMatchObject({ state: 'idle', calibration: 'source' });
});

test.skipIf(lacks(data(CHESSBOARD_SET), program('ffmpeg')))(
  'a real camera without a calibration shows its images, is calibrated from them, and then measures',
  async () => {
    const device = join(scratch(), 'board.mkv');
    const input = (side) => [
      '-framerate',
      '10',
      '-pattern_type',
      'glob',
      '-i',
      dataPath(CHESSBOARD_SET, `${side}*.jpg`),
    ];
    await execute('ffmpeg', [...input('left'), ...input('right'), '-filter_complex', 'hstack', '-c:v', 'ffv1', device]);
    const cell = await startCell({
      source: { type: 'v4l2', device, timeout: 20 },
      nodes: { [CAMERA]: { grid_width: 0.25, grid_height: 0.175 } },
    });
    const measure = () => cell.call('rc_measure', 'measure_depth', { pose_frame: 'camera' });
    expect((await cell.fetch('/images/left')).status).toBe(200);
    expect((await measure()).return_code.message).toMatch(/no calibration/);
    expect((await cell.call(HAND_EYE, 'detect_board')).message).toMatch(/no calibration/);

    await expect.poll(async () => (await cell.call(CAMERA, 'add_view')).views.length, { timeout: 90_000 }).toBe(10);
    const result = await cell.call(CAMERA, 'calibrate');
    expect(result.rms_px).toBeLessThan(0.22);
    expect(Math.abs(result.baseline_m / 0.025 / 3.327 - 1)).toBeLessThan(0.005);
    expect((await cell.call(CAMERA, 'save_calibration')).return_code.value).toBe(0);
    expect((await measure()).overall.coverage).toBeGreaterThan(0.05);
  },
);
