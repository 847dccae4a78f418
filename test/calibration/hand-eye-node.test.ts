import { mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { fromPose, toPose } from '../../src/gateway/schema/shapes.ts';
import { compose, IDENTITY, invert } from '../../src/geometry/transform.ts';
import { BASE_FROM_FIXED_CAMERA, FLANGE_FROM_CAMERA } from '../../src/sources/simulator/cell.ts';
import { at } from '../../src/sources/simulator/index.ts';
import { onTable } from '../../src/sources/simulator/scenes/table.ts';
import { type RunningCell, startCell } from '../support/cell.ts';
import { stereogate } from '../support/cli.ts';
import { collectPoses, GRID, HAND_EYE, offBy } from './support/rehearsal.ts';

const boardCell = (source, parameters = {}) => ({
  source: { type: 'simulator', scene: 'board', ...source },
  nodes: { [HAND_EYE]: { ...GRID, ...parameters }, rc_cameracalib: { self_calibration: false } },
});

test.each([
  ['flange', FLANGE_FROM_CAMERA],
  ['fixed', BASE_FROM_FIXED_CAMERA],
])(
  'mounting %s: eight views, calibrate, save, restart, and the table is measured in the base',
  async (mounting, truth) => {
    const robot_mounted = mounting === 'flange';
    const config = boardCell({ mounting }, { robot_mounted });
    const first = await startCell(config);
    const replies = await collectPoses(first);
    expect(replies.map(({ status }) => status)).toEqual([1, 1, 1, 3, 3, 3, 3, 3]);
    expect(replies.at(-1).advice).toMatch(/suffice/);

    const result = await first.call(HAND_EYE, 'calibrate');
    expect(result).toMatchObject({ success: true, status: 0, robot_mounted, advice: '' });
    expect(offBy(result.pose, truth).millimetres).toBeLessThan(0.5);
    expect(offBy(result.pose, truth).degrees).toBeLessThan(0.05);
    expect(result.error).toBeGreaterThan(0);
    expect(result.error).toBeLessThan(0.2);
    expect(await first.call(HAND_EYE, 'get_calibration')).toMatchObject({ success: false, status: 2 });
    expect(await first.call(HAND_EYE, 'save_calibration')).toMatchObject({ success: true, status: 0 });
    expect(await first.call(HAND_EYE, 'get_poses')).toMatchObject({ success: true, status: 1, poses: [] });
    await first.stop();

    const cell = await startCell(config, { folder: first.folder });
    expect(await cell.call(HAND_EYE, 'get_calibration')).toMatchObject({
      success: true,
      pose: result.pose,
      error: result.error,
    });
    const { robot_pose } = await cell.call('rc_simulator', 'set_scene', { scene: 'board' });
    const region_of_interest_2d = { offset_x: 600, offset_y: 130, width: 80, height: 60 };
    const { overall } = await cell.call('rc_measure', 'measure_depth', {
      pose_frame: 'external',
      robot_pose,
      region_of_interest_2d,
    });
    expect(Math.abs(overall.mean_z.z - onTable(0, 0, 0)[2])).toBeLessThan(0.002);
    await cell.stop();
  },
);

describe('with a calibration saved', () => {
  const SAVED = { pose: toPose(at([0.01, 0.02, 0.03])), robot_mounted: true };
  const HOME = toPose(IDENTITY);
  let cell: RunningCell;
  const call = (service, args) => cell.call(HAND_EYE, service, args);

  async function expectRefusal(status, cause) {
    const reply = await call('calibrate');
    expect(reply).toMatchObject({ success: false, status, message: expect.stringMatching(cause) });
    expect(await call('save_calibration')).toMatchObject({ success: false, status: 2 });
    expect(await call('get_calibration')).toMatchObject(SAVED);
  }

  beforeAll(async () => {
    cell = await startCell(boardCell({ width: 640 }));
    await call('set_calibration', SAVED);
  });

  test('a wizard gets the corners, their images and the measured size', async () => {
    const seen = await call('detect_board', { preview_width: 160 });
    expect(seen).toMatchObject({ success: true, found: true, image_width: 640 });
    expect(seen.right.corners).toHaveLength(54);
    expect(seen.measured_width).toBeCloseTo(0.3, 2);
    expect(Buffer.from(seen.left.jpeg, 'base64').subarray(0, 2)).toEqual(Buffer.of(0xff, 0xd8));
  });

  test('a bad slot, a bad quaternion and a missing board store nothing', async () => {
    expect(await call('set_pose', { slot: 16, pose: HOME })).toMatchObject({ success: false, status: 13 });
    for (const w of [0, 0.9]) {
      const pose = { position: { x: 1, y: 0, z: 0 }, orientation: { x: 0, y: 0, z: 0, w } };
      expect(await call('set_pose', { slot: 0, pose })).toMatchObject({ success: false, status: 12 });
      expect(await call('set_calibration', { ...SAVED, pose })).toMatchObject({ success: false, status: 12 });
    }
    expect((await call('set_calibration', { ...SAVED, pose: toPose(at([45, 0, 60])) })).message).toMatch(/Millimetres/);
    await cell.call('rc_simulator', 'move_robot', { pose: toPose(at([0, 0, 2])) });
    expect(await call('set_pose', { slot: 0, pose: HOME })).toMatchObject({
      success: false,
      status: 4,
      stored_poses: 0,
    });
    await expectRefusal(1, /too few/);
  });

  test('wrong settings are refused by name, even after a good result, and the views stay', async () => {
    await collectPoses(cell);
    const mistakes = [
      [{ grid_width: 0 }, 3, /not set/],
      [{ grid_width: 0.24, grid_height: 0.15 }, 3, /measure over all 10 x 7 squares/],
      [{ grid_width: 0.29, grid_height: 0.203 }, 3, /board measures 0\.(300|299)/],
      [{ board_columns: 8 }, 3, /upside down/],
      [{ board_type: 'charuco' }, 2, /another board/],
      [{ robot_mounted: false }, 2, /wrong mounting/],
      [{ tcp_rotation_axis: 2 }, 5, /-1/],
      [{ max_flange_distance: 0.05 }, 2, /beyond the limit/],
    ];
    for (const [values, status, cause] of mistakes) {
      expect((await call('calibrate')).success).toBe(true);
      await cell.set(HAND_EYE, values);
      await expectRefusal(status, cause);
      await call('reset_defaults');
    }
    await call('delete_poses', { slots: [1, 2, 3, 4, 5] });
    expect((await call('get_poses')).poses.map(({ slot }) => slot)).toEqual([6, 7, 8]);
    await expectRefusal(1, /too few/);
  });

  test('inverted poses are refused, and a single wrong one is named and left out', async () => {
    await collectPoses(cell, (pose) => toPose(invert(fromPose(pose))));
    await expectRefusal(2, /inverted/);
    await collectPoses(cell, (pose, slot) => (slot === 5 ? toPose(compose(fromPose(pose), at([0.01, 0, 0]))) : pose));
    const result = await call('calibrate');
    expect(result.message).toMatch(/slot 5 does not fit the others/);
    expect(result.slots.filter(({ used }) => !used).map(({ slot }) => slot)).toEqual([5]);
    expect(offBy(result.pose, FLANGE_FROM_CAMERA).millimetres).toBeLessThan(1);
  });

  test('a robot that never moved is told so', async () => {
    await call('reset_calibration');
    const { robot_pose: pose } = await cell.call('rc_simulator', 'set_scene', {});
    for (const slot of [0, 1, 2, 3]) await call('set_pose', { slot, pose });
    await expectRefusal(6, /nearly equal/);
  });

  test('it is refused for another camera, and once removed the external frame is an error', async () => {
    await cell.stop();
    cell = await startCell(boardCell({ width: 320 }), { folder: cell.folder });
    expect(await call('get_calibration')).toMatchObject({ status: 2, message: expect.stringMatching(/made with/) });
    expect(await call('remove_calibration')).toMatchObject({ success: true, status: 0 });
    expect(await call('delete_calibration')).toMatchObject({ success: true, status: 1 });
    const { return_code } = await cell.call('rc_measure', 'measure_depth', {
      pose_frame: 'external',
      robot_pose: HOME,
    });
    expect(return_code.value).toBe(-8);
  });

  test('a calibration that cannot be written is not put in force', async () => {
    const blocked = await startCell();
    mkdirSync(join(blocked.folder, 'state/hand-eye.json/in-the-way'), { recursive: true });
    expect(await blocked.call(HAND_EYE, 'set_calibration', SAVED)).toMatchObject({ success: false, status: 1 });
    expect((await blocked.call(HAND_EYE, 'get_calibration')).status).toBe(2);
  });

  test('the board is exported at its configured size', async () => {
    expect((await stereogate('export', 'board', cell.file, '--out', cell.folder)).status).toBe(0);
    expect(readFileSync(join(cell.folder, 'board.svg'), 'utf8')).toMatch(/width="420mm".*scale\(30 30\)/s);
  });
});
