// Motions with a known truth, for the tests and the benchmark.
import { readFileSync } from 'node:fs';
import { toNanoseconds } from '../../src/clock.ts';
import type { MountedImu } from '../../src/dynamics/inertial/fusion.ts';
import { type Navigation, Navigator } from '../../src/dynamics/inertial/navigator.ts';
import type { OdometryFix } from '../../src/dynamics/odometry/odometry.ts';
import { movePose } from '../../src/dynamics/odometry/projection.ts';
import type { StampedPose } from '../../src/dynamics/offline.ts';
import type { ImuSample } from '../../src/geometry/imu.ts';
import { toVec3 } from '../../src/geometry/linear.ts';
import { createRandom } from '../../src/geometry/random.ts';
import { conjugate, normalizeQuat, rotate, toDegrees } from '../../src/geometry/rotation.ts';
import { rootMeanSquare } from '../../src/geometry/statistics.ts';
import { compose, IDENTITY, invert } from '../../src/geometry/transform.ts';
import { angleBetween, distance, scale, subtract, type Vec3 } from '../../src/geometry/vector.ts';
import { type CameraPath, imuSamples, SIMULATED_IMU } from '../../src/sources/simulator/index.ts';
import { dataPath } from '../support/needs.ts';

/** Of the IMU, in a world with z up. */
export interface TrueState extends StampedPose {
  readonly velocity: Vec3;
}

/** `truth` has the IMU's rate. */
export interface Flight {
  readonly imu: MountedImu;
  readonly samples: ImuSample[];
  readonly truth: TrueState[];
}

export interface Image {
  readonly time: bigint;
  readonly fix?: OdometryFix;
}

export const SIMULATED_MOUNT: MountedImu = { ...SIMULATED_IMU, imuFromCamera: SIMULATED_IMU.imuFromLeft };
export const REAL_FLIGHT = 'imu/euroc-v1-02';

function readRows(file: string): { time: bigint; values: number[] }[] {
  const rows = readFileSync(dataPath(REAL_FLIGHT, file), 'utf8').trim().split('\n').slice(1);
  return rows
    .map((row) => row.split(','))
    .map(([time, ...cells]) => ({ time: BigInt(time), values: cells.map(Number) }));
}

/** The simulated IMU has the noise figures of this one, and serves for the mounting too. */
export function realFlight(): Flight {
  return {
    imu: SIMULATED_MOUNT,
    samples: readRows('V102.txt').map(({ time, values }) => ({
      time,
      turnRate: toVec3(values),
      acceleration: toVec3(values, 3),
    })),
    truth: readRows('V1_02_medium.csv').map(({ time, values }) => ({
      time,
      pose: { translation: toVec3(values), rotation: normalizeQuat([values[4], values[5], values[6], values[3]]) },
      velocity: toVec3(values, 7),
    })),
  };
}

export function simulatedFlight(path: CameraPath, seconds: number): Flight {
  const samples = imuSamples(path, seconds);
  const poseAt = (time: number): StampedPose['pose'] => compose(path(time), invert(SIMULATED_MOUNT.imuFromCamera));
  const truth = samples.map(({ time }, n): TrueState => {
    const at = n / SIMULATED_IMU.rate;
    return {
      time,
      pose: poseAt(at),
      velocity: scale(subtract(poseAt(at + 5e-4).translation, poseAt(at - 5e-4).translation), 1000),
    };
  });
  return { imu: SIMULATED_MOUNT, samples, truth };
}

/** Odometry at 10 Hz. Each pose is off by 1 mm and 0.02° per axis, and each step adds half as much drift. */
export function noisyOdometry({ imu, truth }: Flight): Image[] {
  const random = createRandom(1);
  const noise = (share: number): number[] =>
    [1e-3, 1e-3, 1e-3, 3.5e-4, 3.5e-4, 3.5e-4].map((size) => share * size * random.normal());
  const cameras = truth
    .filter((_, n) => n % 20 === 0)
    .map(({ time, pose }) => ({ time, pose: compose(pose, imu.imuFromCamera) }));
  let drifting = IDENTITY;
  return cameras.map(({ time, pose }, n) => {
    if (n > 0) drifting = movePose(compose(drifting, invert(cameras[n - 1].pose), pose), noise(0.5));
    return {
      time,
      fix: { time, stretch: 1, odometryFromCamera: movePose(drifting, noise(1)), support: 200, depth: 3 },
    };
  });
}

/** Returns the real-time output. Each image arrives `delay` seconds after its time. */
export function fly(
  navigator: Navigator,
  samples: readonly ImuSample[],
  images: readonly Image[],
  delay = 0.08,
): Navigation[] {
  let next = 0;
  return samples.flatMap((sample) => {
    for (; next < images.length && images[next].time + toNanoseconds(delay) <= sample.time; next++) {
      navigator.addImage(images[next].time, images[next].fix);
    }
    return navigator.addImu(sample) ?? [];
  });
}

/** RMS errors in m/s and degrees. Both are taken in the IMU's frame, so that no alignment is needed. */
export function inertialErrors(
  output: readonly Navigation[],
  truth: readonly TrueState[],
): { velocity: number; tilt: number } {
  const millisecond = (time: bigint): bigint => (time + 500_000n) / 1_000_000n;
  const byTime = new Map(truth.map((state) => [millisecond(state.time), state]));
  const errors = output.flatMap(({ time, worldFromImu, velocity }) => {
    const actual = byTime.get(millisecond(time));
    if (!actual) return [];
    const [estimated, real] = [conjugate(worldFromImu.rotation), conjugate(actual.pose.rotation)];
    const tilt = angleBetween(rotate(estimated, [0, 0, 1]), rotate(real, [0, 0, 1]));
    return { velocity: distance(rotate(estimated, velocity), rotate(real, actual.velocity)), tilt: toDegrees(tilt) };
  });
  return {
    velocity: rootMeanSquare(errors.map(({ velocity }) => velocity)),
    tilt: rootMeanSquare(errors.map(({ tilt }) => tilt)),
  };
}

export function flyWithNoisyOdometry(flight: Flight): ReturnType<typeof inertialErrors> {
  return inertialErrors(fly(new Navigator(flight.imu), flight.samples, noisyOdometry(flight)), flight.truth);
}
