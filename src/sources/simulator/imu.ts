import { toNanoseconds } from '../../clock.ts';
import type { ImuInfo, ImuSample } from '../../geometry/imu.ts';
import { createRandom } from '../../geometry/random.ts';
import { conjugate, fromAxes, multiply, rotate, toRotationVector } from '../../geometry/rotation.ts';
import { compose, invert } from '../../geometry/transform.ts';
import { add, scale, subtract, type Vec3 } from '../../geometry/vector.ts';
import type { CameraPath } from './scene.ts';

/** The noise figures are those published for the ADIS16448 of the EuRoC data set. Its x axis looks forward, z up. */
export const SIMULATED_IMU: ImuInfo = {
  imuFromLeft: { rotation: fromAxes([0, -1, 0], [0, 0, -1], [1, 0, 0]), translation: [0.015, 0.03, 0.005] },
  rate: 200,
  gyroNoise: 1.6968e-4,
  gyroWalk: 1.9393e-5,
  accelNoise: 2e-3,
  accelWalk: 3e-3,
};

const GRAVITY = 9.81;
/** Standard deviations of the biases at switch-on, in rad/s and m/s²: the size of those in the EuRoC recordings. */
const [GYRO_BIAS, ACCEL_BIAS] = [0.03, 0.08];
/** Seconds after which a bias has forgotten its value. A pure random walk would leave all bounds in a long run. */
const BIAS_MEMORY = 3600;
/** Seconds. Central differences over this step are exact to a part in 10,000 at 20 Hz. */
const STEP = 2e-4;
const LEFT_FROM_IMU = invert(SIMULATED_IMU.imuFromLeft);

/** What a perfect IMU reads at a moment of the camera's path. */
export function exactImu(path: CameraPath, seconds: number): ImuSample {
  const [before, now, after] = [-STEP, 0, STEP].map((shift) => compose(path(seconds + shift), LEFT_FROM_IMU));
  const bend = add(subtract(after.translation, now.translation), subtract(before.translation, now.translation));
  return {
    time: toNanoseconds(seconds),
    turnRate: scale(toRotationVector(multiply(conjugate(before.rotation), after.rotation)), 1 / (2 * STEP)),
    acceleration: rotate(conjugate(now.rotation), add(scale(bend, 1 / STEP ** 2), [0, 0, GRAVITY])),
  };
}

/** Returns a function that adds white noise and a wandering bias to each of a series of samples. */
export function createImuErrors(seed: number): (exact: ImuSample) => ImuSample {
  const random = createRandom(seed);
  const gaussian = (deviation: number): Vec3 => scale([random.normal(), random.normal(), random.normal()], deviation);
  const { rate, gyroNoise, gyroWalk, accelNoise, accelWalk } = SIMULATED_IMU;
  function channel(firstBias: number, noise: number, walk: number): (value: Vec3) => Vec3 {
    let bias = gaussian(firstBias);
    return (value) => {
      bias = add(scale(bias, 1 - 1 / (rate * BIAS_MEMORY)), gaussian(walk / Math.sqrt(rate)));
      return add(add(value, bias), gaussian(noise * Math.sqrt(rate)));
    };
  }
  const [gyro, accel] = [channel(GYRO_BIAS, gyroNoise, gyroWalk), channel(ACCEL_BIAS, accelNoise, accelWalk)];
  return ({ time, turnRate, acceleration }) => ({ time, turnRate: gyro(turnRate), acceleration: accel(acceleration) });
}

/** The samples from 0 to `seconds`, with noise and bias. */
export function imuSamples(path: CameraPath, seconds: number, seed = 1): ImuSample[] {
  const addErrors = createImuErrors(seed);
  const { rate } = SIMULATED_IMU;
  return Array.from({ length: Math.floor(seconds * rate) + 1 }, (_, index) => addErrors(exactImu(path, index / rate)));
}
