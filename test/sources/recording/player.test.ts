import { expect, test } from 'vitest';
import { createClock } from '../../../src/clock.ts';
import recording from '../../../src/sources/recording/source.ts';
import { createSource } from '../../support/source.ts';
import { eurocFiles, folderOf, plain } from './folders.ts';

const MS = 1_000_000n;

async function play(files) {
  const time = { now: 0n };
  const made = createSource(recording, { path: await folderOf(files) }, { ...createClock(), now: () => time.now });
  const info = await made.source.open();
  const captureAt = (milliseconds, notBefore = 0n) => {
    time.now = BigInt(milliseconds) * MS;
    return made.capture(notBefore);
  };
  return { ...made, info, time, captureAt };
}

test('a sequence plays in real time, drops what nobody asked for, and begins a new take at each loop', async () => {
  const { captureAt, info } = await play(eurocFiles());
  const seen = [];
  for (const time of [0, 120, 210, 460]) {
    const { left, exposureStart, take } = await captureAt(time);
    seen.push([left.data[0], Number(exposureStart / MS), take]);
  }
  expect(seen).toEqual([
    [0, 0, 0],
    [100, 100, 0],
    [50, 200, 1],
    [0, 450, 3],
  ]);
  expect(info.live).toBe(false);
});

test('the IMU is replayed on the same clock, up to each frame and across the loop', async () => {
  const { source, captureAt } = await play(eurocFiles());
  const samples = [];
  const stop = source.onImu((sample) => samples.push([Number(sample.time / MS), sample.turnRate[0]]));
  await captureAt(200);
  stop();
  await captureAt(300);
  expect(samples).toEqual(Array.from({ length: 41 }, (_, index) => [5 * index, (5 * index) % 150]));
});

test('a still pair is decoded once, keeps its colour and comes at 25 Hz, never before it is due', async () => {
  const { captureAt, time } = await play({ 'im0.png': plain(1, 16, 3), 'im1.png': plain(2, 16, 3) });
  const first = await captureAt(0);
  const waiting = captureAt(10, 50n * MS);
  setTimeout(() => Object.assign(time, { now: 80n * MS }), 20);
  const second = await waiting;
  expect([second.exposureStart, time.now, second.take, second.left.channels]).toEqual([80n * MS, 80n * MS, 0, 3]);
  expect(second.left).toBe(first.left);
});

test('check names the key at fault', async () => {
  const path = await folderOf({ 'im0.png': 1, 'im1.png': 2 });
  const check = (settings) => recording.check(settings, (each) => each);
  expect(await check({ path })).toEqual([]);
  expect(await check({ path: `${path}/no` })).toEqual([{ key: 'path', message: `${path}/no: no such folder` }]);
  expect(await check({ path, calibration: `${path}/no` })).toMatchObject([{ key: 'calibration' }]);
});
