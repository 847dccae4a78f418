import { afterEach, expect, test } from 'vitest';
import { createClock } from '../../../src/clock.ts';
import { mean } from '../../../src/geometry/statistics.ts';
import { compose } from '../../../src/geometry/transform.ts';
import { distance, norm } from '../../../src/geometry/vector.ts';
import { SILENT } from '../../../src/logger.ts';
import { SimulatedCamera } from '../../../src/sources/simulator/camera.ts';
import { rigOf } from '../../../src/sources/simulator/cell.ts';
import { at, renderPair } from '../../../src/sources/simulator/index.ts';
import simulator from '../../../src/sources/simulator/source.ts';
import { Workers } from '../../../src/workers/workers.ts';
import { brightness, difference } from './measure.ts';

const clock = createClock();
const { signal } = new AbortController();
let workers: Workers;
afterEach(() => workers.close());

async function openCamera(settings = {}) {
  workers = new Workers(SILENT);
  const context = { clock, log: SILENT, workers, path: String };
  const camera = new SimulatedCamera(simulator.settings.parse({ width: 160, ...settings }), context);
  const info = await camera.open();
  const next = () => camera.capture(clock.now(), signal);
  function set({ mode = 'Low', inverted = false, exposure = 0.005, gain = 0 }) {
    const out1 = { mode, inverted, ratio: 1 };
    return camera.setControls({ exposure, gain, whiteBalance: 'auto', out1, out2: out1 });
  }
  return { camera, info, next, set };
}

test('pairs come on a 25 Hz grid, never twice, never early, and each with new noise', async () => {
  const { camera, info } = await openCamera();
  expect(info).toMatchObject({ live: false, calibration: { left: { width: 160, height: 120, fx: 135 } } });
  const [first, second] = [await camera.capture(0n, signal), await camera.capture(0n, signal)];
  expect(second.exposureStart).toBeGreaterThan(first.exposureStart);
  expect((second.exposureStart - first.exposureStart) % 40_000_000n).toBe(0n);
  expect(difference(first.left, second.left)).toBeCloseTo(2 * Math.SQRT2, 0);
  const notBefore = clock.now() + 100_000_000n;
  const later = await camera.capture(notBefore, signal);
  expect(later.exposureStart).toBeGreaterThanOrEqual(notBefore);
  expect(clock.now()).toBeGreaterThanOrEqual(later.exposureStart + 5_000_000n);
});

test('a capture that waits can be aborted', async () => {
  const { camera } = await openCamera();
  await expect(camera.capture(clock.now() + 10n ** 12n, AbortSignal.timeout(10))).rejects.toThrow(/abort/i);
});

test('exposure and gain act on the next pair, which reports them', async () => {
  const { next, set } = await openCamera();
  const normal = brightness((await next()).left);
  await set({ exposure: 0.00125, gain: 6 });
  const pair = await next();
  expect(pair).toMatchObject({ exposure: 0.00125, gain: 6 });
  expect(brightness(pair.left) / normal).toBeCloseTo(0.5, 2);
});

test.each([
  ['Low', false, [false, false]],
  ['Low', true, [true, true]],
  ['High', false, [true, true]],
  ['ExposureActive', false, [true, true]],
  ['ExposureAlternateActive', false, [false, true]],
])('Out1 %s, inverted %s, lights the projector %j', async (mode, inverted, expected) => {
  const { next, set } = await openCamera();
  const unlit = brightness((await next()).left);
  await set({ mode, inverted });
  const pairs = [await next(), await next()];
  expect(pairs.map((pair) => pair.lit)).toEqual(expected);
  expect(pairs.map((pair) => brightness(pair.left) > 1.1 * unlit)).toEqual(expected);
});

test('the first pair after a move shows the new pose, in a new take', async () => {
  const { camera, next } = await openCamera({ noise: 0 });
  const before = await next();
  const from = camera.baseFromCamera();
  camera.rearrange({ ...camera.cell, baseFromFlange: compose(at([0.1, 0, 0]), camera.cell.baseFromFlange) });
  const after = await camera.capture(0n, signal);
  const expected = renderPair(camera.scene, {
    rig: rigOf(camera.cell),
    worldFromCamera: compose(at([0.1, 0, 0]), from),
  });
  expect(difference(after.left, expected.left)).toBeLessThan(0.1);
  expect(difference(after.left, before.left)).toBeGreaterThan(10);
  expect(after.take).toBe(before.take + 1);
});

test('the IMU delivers every 5 ms, and feels only gravity in a still scene', async () => {
  const { camera } = await openCamera();
  const samples = [];
  const stop = camera.onImu((sample) => samples.push(sample));
  await expect.poll(() => samples.length).toBeGreaterThan(40);
  stop();
  expect(new Set(samples.slice(1).map((sample, i) => sample.time - samples[i].time))).toEqual(new Set([5_000_000n]));
  expect(mean(samples.map((sample) => norm(sample.acceleration)))).toBeCloseTo(9.81, 0);
  // The IMU's x axis is the camera's line of sight, which points down.
  expect(samples[0].acceleration[0]).toBeLessThan(-9);
});

test('in the room, each pair shows the middle of its exposure, at the chosen speed', async () => {
  const { camera, next } = await openCamera({ scene: 'room', speed: 10, noise: 0 });
  const pair = await camera.capture((await next()).exposureStart + 500_000_000n, signal);
  const worldFromCamera = camera.baseFromCamera(pair.exposureStart + 2_500_000n);
  const expected = renderPair(camera.scene, { rig: rigOf(camera.cell), worldFromCamera });
  expect(difference(pair.left, expected.left)).toBeLessThan(0.1);
  const tenthLater = camera.baseFromCamera(pair.exposureStart + 102_500_000n);
  expect(distance(worldFromCamera.translation, tenthLater.translation)).toBeCloseTo(1, 1);
});

test('a lens that cannot exist ends the start-up with its cause', async () => {
  await expect(openCamera({ distortion: [-1] })).rejects.toThrow('the distortion -1 folds the image over');
});
