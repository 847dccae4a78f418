import { toNanoseconds } from '../../src/clock.ts';
import { measureAccuracy } from '../../src/dynamics/accuracy.ts';
import { OfflineEstimator, type OfflineOptions } from '../../src/dynamics/offline.ts';
import { distance, norm } from '../../src/geometry/vector.ts';
import {
  type CameraPath,
  createRig,
  expose,
  imuSamples,
  LOOP_SECONDS,
  renderLight,
  renderPair,
  roomScene,
} from '../../src/sources/simulator/index.ts';
import { SIMULATED_MOUNT } from '../../test/dynamics/flights.ts';
import { printTable } from '../table.ts';

/** Half the reference sensor's size is what odometry works on anyway. */
const rig = createRig({ width: 640 });

const imuAlong = (path: CameraPath, seconds: number): OfflineOptions['imu'] => ({
  ...SIMULATED_MOUNT,
  samples: imuSamples(path, seconds),
});
const moments = (seconds: number, rate: number): number[] =>
  Array.from({ length: Math.round(seconds * rate) + 1 }, (_, n) => n / rate);

function loop(): void {
  const scene = roomScene({ path: 'loop' });
  const [imu, times] = [imuAlong(scene.path, LOOP_SECONDS), moments(LOOP_SECONDS, 3)];
  const estimators = [false, true].map((slam) => new OfflineEstimator(rig.camera, { imu, slam }));
  for (const time of times) {
    const { left, right } = renderPair(scene, { rig, worldFromCamera: scene.path(time), time });
    for (const estimator of estimators) estimator.add({ time: toNanoseconds(time), left, right });
  }
  const truth = times.map((time) => ({ time: toNanoseconds(time), pose: scene.path(time) }));
  const results = estimators.flatMap((estimator) => measureAccuracy(estimator.finish().poses, truth) ?? []);
  printTable(
    'The rendered 50 m loop (640x480, 3 images a second)',
    ['method', 'RMS error, mm', 'end error, mm', '% of path', 'cut by'],
    results.map(({ rms, endError, length }, n) => [
      ['with IMU', 'with IMU and SLAM'][n],
      1000 * rms,
      1000 * endError,
      (100 * endError) / length,
      results[0].endError / endError,
    ]),
  );
}

function rest(): void {
  const scene = roomScene({ path: 'rest' });
  const light = renderLight(scene, { rig });
  const estimator = new OfflineEstimator(rig.camera, { imu: imuAlong(scene.path, 60) });
  for (const [n, time] of moments(60, 3).entries())
    estimator.add({ time: toNanoseconds(time), ...expose(light, rig, { noiseSeed: n }) });
  const path = estimator.finish().poses.map(({ pose }) => pose.translation);
  const shifts = [Math.max(...path.map(norm)), distance(path[0], path[path.length - 1])];
  printTable(
    'The rendered camera at rest for a minute, with IMU',
    ['largest shift, mm', 'at the end, mm'],
    [shifts.map((shift) => 1000 * shift)],
  );
}

export function benchRendered(): void {
  loop();
  rest();
}
