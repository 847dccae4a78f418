import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { XMLValidator } from 'fast-xml-parser';
import { describe, expect, test } from 'vitest';
import { distance, scale } from '../../src/geometry/vector.ts';
import { imuSamples, SIMULATED_IMU } from '../../src/sources/simulator/index.ts';
import { stereogate } from '../support/cli.ts';
import { data, dataPath, lacks } from '../support/needs.ts';
import { scratch } from '../support/scratch.ts';
import { covered, moved, record, room, series, shoot } from './room.ts';

const [EUROC, KITTI] = ['sequences/euroc-mh01-10hz', 'sequences/kitti-turn'];
const walk = series(5, 0.2, 16).map((seconds) => shoot(seconds));
const withImu = { imu: SIMULATED_IMU, samples: imuSamples(room.path, 8.1) };

async function odometry(folder: string, ...flags: string[]) {
  const out = join(scratch(), 'path.txt');
  const { status, stdout, stderr } = await stereogate('odometry', folder, '--out', out, '--json', ...flags);
  const lines = existsSync(out)
    ? readFileSync(out, 'utf8')
        .trim()
        .split('\n')
        .map((line) => line.split(' '))
    : undefined;
  return {
    status,
    stderr,
    lines,
    end: lines?.at(-1).slice(1, 4).map(Number),
    result: status === 0 && JSON.parse(stdout),
  };
}

describe('stereogate odometry', () => {
  test('writes a line per image, a plot and its progress, and bridges a covered lens', async () => {
    const folder = await record(
      walk.map((pair, n) => (n === 10 ? covered(7) : pair)),
      withImu,
    );
    const { lines, end, result, stderr } = await odometry(folder);
    expect(lines.length).toBe(16);
    expect(lines[0].map((cell) => Math.abs(cell))).toEqual([5, 0, 0, 0, 0, 0, 0, 1]);
    expect(distance(end, moved(5, 8).translation)).toBeLessThan(0.03);
    expect(result).toMatchObject({ images: 16, imu: true, bridged_images: 1, lost_images: 0 });
    expect(stderr).toContain('16/16 images');
    expect(XMLValidator.validate(readFileSync(result.plot, 'utf8'))).toBe(true);

    const alone = await odometry(folder, '--no-imu');
    expect(alone.result).toMatchObject({ imu: false, lost_at_s: [7], breaks: 0 });
    expect(alone.stderr).toContain('tracking was lost in 1 images, first at 7.000000000 s');
  });

  test('leaves out an IMU that reports degrees for radians, and says so', async () => {
    const samples = withImu.samples.map((sample) => ({ ...sample, turnRate: scale(sample.turnRate, 57.3) }));
    const { end, result, stderr } = await odometry(await record(walk, { ...withImu, samples }));
    expect(stderr).toContain('check its axes, units and clock');
    expect(result.imu).toBe(false);
    expect(distance(end, moved(5, 8).translation)).toBeLessThan(0.03);
  });

  test('does not claim an IMU whose samples are from another time', async () => {
    const { result, stderr } = await odometry(
      await record(walk.slice(0, 3), { ...withImu, samples: withImu.samples.slice(0, 100) }),
    );
    expect(result.imu).toBe(false);
    expect(stderr).toContain('the IMU is left out');
  });

  test('writes nothing when it cannot measure, and names the cause', async () => {
    const cases = [
      [await record([covered(0), covered(1)]), 1, 'no image has enough features'],
      [
        await record(walk.slice(0, 3).map((pair) => ({ ...pair, left: pair.right, right: pair.left }))),
        1,
        'left and right',
      ],
      [await record(walk.slice(0, 2), { calibration: null }), 2, 'no calibration'],
      [await record(walk.slice(0, 2).map((pair) => ({ ...pair, lit: true }))), 2, 'projector'],
      [scratch(), 2, 'not a recording'],
    ];
    for (const [folder, status, message] of cases) {
      const run = await odometry(folder);
      expect(run).toMatchObject({ status, lines: undefined, stderr: expect.stringContaining(message) });
      expect(run.stderr).toContain(folder);
    }
  });

  test.skipIf(lacks(data(EUROC)))(
    'stays within 5 mm on EuRoC, with its times to the nanosecond',
    async () => {
      const { lines, result } = await odometry(dataPath(EUROC), '--slam');
      expect(lines[0][0]).toBe('1403636584.763555584');
      expect(result).toMatchObject({ images: 160, imu: true, lost_images: 0 });
      expect(result.truth.rms_m).toBeLessThan(0.005);
      expect(result.map.loops).toBeGreaterThan(0);
    },
    180_000,
  );

  test.skipIf(lacks(data(KITTI)))(
    'ends within 1.5 % of the path on KITTI, counted at 10 Hz',
    async () => {
      const { lines, end } = await odometry(dataPath(KITTI));
      const truth = readFileSync(dataPath(KITTI, 'poses.txt'), 'utf8').trim().split('\n').at(-1).split(' ').map(Number);
      expect(lines.at(-1)[0]).toBe('5.000000000');
      expect(distance(end, [truth[3], truth[7], truth[11]])).toBeLessThan(0.015 * 51.8);
    },
    120_000,
  );
});
