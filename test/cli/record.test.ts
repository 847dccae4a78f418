import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { openRecording } from '../../src/sources/recording/open.ts';
import { startCell, writeConfig } from '../support/cell.ts';
import { CLI, stereogate } from '../support/cli.ts';
import { scratch } from '../support/scratch.ts';

function prepare(config = {}) {
  const folder = scratch();
  const out = join(folder, 'take 1');
  return { out, args: ['record', writeConfig(folder, config), '--out', out, '--json'] };
}

test('a recording of the simulated cell, played in another gateway, measures the same depth', async () => {
  const { out, args } = prepare();
  const { status, stdout } = await stereogate(...args, '--frames', '4');
  expect([status, JSON.parse(stdout).frames]).toEqual([0, 4]);
  expect((await openRecording(out)).imu.samples.length).toBeGreaterThan(10);

  const depths = [];
  for (const config of [{}, { source: { type: 'recording', path: out } }]) {
    const cell = await startCell(config);
    depths.push((await cell.call('rc_measure', 'measure_depth', { pose_frame: 'camera' })).overall.mean_z.z);
    await cell.stop();
  }
  expect(depths[1] / depths[0]).toBeCloseTo(1, 1);

  const again = await stereogate(...args, '--frames', '1');
  expect([again.status, again.stderr]).toEqual([2, expect.stringContaining('not empty')]);
});

test.each([
  ['SIGINT', 0],
  ['SIGKILL', null],
])('what was recorded before %s can be played', async (signal, exitCode) => {
  const { out, args } = prepare();
  const child = spawn(process.execPath, [CLI, ...args], { stdio: 'ignore' });
  await expect.poll(() => existsSync(join(out, 'right/000002.png'))).toBe(true);
  child.kill(signal);
  expect((await once(child, 'exit'))[0]).toBe(exitCode);
  expect((await openRecording(out)).frames.length).toBeGreaterThanOrEqual(2);
});

test('a full disk ends the recording with the reason', async () => {
  const { status, stderr } = await stereogate(...prepare().args, '--min-free', '100000000');
  expect([status, stderr]).toEqual([1, expect.stringContaining('ended early: the disk is nearly full')]);
});
