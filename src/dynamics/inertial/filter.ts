// An error-state Kalman filter with the attitude error in the fixed frame (Solà 2017, "Quaternion kinematics for the
// error-state Kalman filter", section 7). It works in the odometry's frame and estimates gravity there. That keeps it
// linear in all that is unknown at the start, so it needs no rest and no separate initialiser.

import type { ImuInfo } from '../../geometry/imu.ts';
import { toVec3 } from '../../geometry/linear.ts';
import {
  conjugate,
  fromRotationVector,
  multiply,
  normalizeQuat,
  rotate,
  toMatrix,
  toRotationVector,
} from '../../geometry/rotation.ts';
import type { Transform } from '../../geometry/transform.ts';
import { add, norm, normalize, scale, subtract, type Vec3 } from '../../geometry/vector.ts';
import {
  accumulate,
  diagonal,
  IDENTITY_3,
  invertSymmetric,
  product,
  sandwich,
  setBlock,
  skew,
  transpose,
} from '../matrix.ts';
import type { ImuStep } from './imu-buffer.ts';
import { type InertialState, integrate } from './strapdown.ts';

export type ImuNoise = Pick<ImuInfo, 'gyroNoise' | 'gyroWalk' | 'accelNoise' | 'accelWalk'>;

/** Standard deviations of a pose, in metres and radians. */
export interface PoseNoise {
  readonly position: number;
  readonly rotation: number;
}

/** How a measurement differs from the prediction. */
export interface Innovation {
  readonly residual: readonly number[];
  /** The squared Mahalanobis distance. */
  readonly surprise: number;
  /** Takes the measurement into the filter. */
  accept(): void;
}

/** Where each part of the error state begins. */
const [POSITION, VELOCITY, ATTITUDE, GYRO_BIAS, ACCEL_BIAS, GRAVITY] = [0, 3, 6, 9, 12, 15];
const SIZE = 18;

const STANDARD_GRAVITY = 9.81;
/** m/s². Covers the Earth's surface. */
const GRAVITY_SPREAD = 0.02;
/** Standard deviations at the start, in SI units. Gravity is first guessed from one reading, taken in any motion. */
const START = { position: 0, velocity: 10, attitude: 0, gyroBias: 0.1, accelBias: 0.1, gravity: 5 };
/** Metres: as good as unknown. */
const UNKNOWN_POSITION = 10;
/** Data sheets give the noise on a still bench. On a machine, vibration and scale errors add several times that. */
const FIELD_NOISE_FACTOR = 5;
/** How fast the true turn rate and acceleration may stray from the assumed ones: noise density per second of gap. */
const STRAY = { gyro: 2, accel: 20, longestGap: 0.25 };
/** Seconds. Samples this close describe the motion between them. */
const NO_GAP = 0.015;

const perAxis = (values: number[]): number[] => values.flatMap((value) => [value, value, value]);
const square = (value: number): number => value * value;
const identity = (): Float64Array => diagonal(new Array(SIZE).fill(1));

export class InertialFilter {
  state: InertialState;
  private covariance = diagonal(perAxis(Object.values(START)).map(square));

  constructor(
    pose: Transform,
    down: Vec3,
    private readonly noise: ImuNoise,
  ) {
    const zero: Vec3 = [0, 0, 0];
    const gravity = scale(normalize(down), STANDARD_GRAVITY);
    this.state = {
      position: pose.translation,
      velocity: zero,
      rotation: pose.rotation,
      gyroBias: zero,
      accelBias: zero,
      gravity,
    };
  }

  predict(step: ImuStep): void {
    const { seconds, reading } = step;
    const transition = identity();
    setBlock(transition, SIZE, POSITION, VELOCITY, IDENTITY_3, seconds);
    if (reading) {
      const { rotation, accelBias } = this.state;
      const force = rotate(rotation, subtract(reading.acceleration, accelBias));
      setBlock(transition, SIZE, ATTITUDE, GYRO_BIAS, toMatrix(rotation), -seconds);
      for (const [row, factor] of [
        [VELOCITY, seconds],
        [POSITION, square(seconds) / 2],
      ]) {
        setBlock(transition, SIZE, row, ATTITUDE, skew(force), -factor);
        setBlock(transition, SIZE, row, ACCEL_BIAS, toMatrix(rotation), -factor);
        setBlock(transition, SIZE, row, GRAVITY, IDENTITY_3, factor);
      }
    }
    this.covariance = accumulate(sandwich(transition, this.covariance, SIZE), this.processNoise(step));
    this.state = integrate(this.state, step);
  }

  /** Allows for the odometry's drift, which shifts and turns the frame itself. */
  drift({ position, rotation }: PoseNoise): void {
    const effect = new Float64Array(SIZE * 6);
    setBlock(effect, 6, POSITION, 0, IDENTITY_3, position);
    setBlock(effect, 6, ATTITUDE, 3, IDENTITY_3, rotation);
    setBlock(effect, 6, VELOCITY, 3, skew(this.state.velocity), -rotation);
    setBlock(effect, 6, GRAVITY, 3, skew(this.state.gravity), -rotation);
    accumulate(this.covariance, product(effect, transpose(effect, 6), 6));
  }

  /** Compares the prediction with a measured pose of the camera. */
  comparePose(measured: Transform, imuFromCamera: Transform, noise: PoseNoise): Innovation | undefined {
    const { position, rotation } = this.state;
    const lever = rotate(rotation, imuFromCamera.translation);
    const turn = multiply(measured.rotation, conjugate(multiply(rotation, imuFromCamera.rotation)));
    const jacobian = new Float64Array(6 * SIZE);
    setBlock(jacobian, SIZE, 0, POSITION, IDENTITY_3);
    setBlock(jacobian, SIZE, 0, ATTITUDE, skew(lever), -1);
    setBlock(jacobian, SIZE, 3, ATTITUDE, IDENTITY_3);
    const residual = [...subtract(measured.translation, add(position, lever)), ...toRotationVector(turn)];
    return this.compare(jacobian, residual, perAxis([noise.position, noise.rotation]));
  }

  /** Tells the filter how strong gravity is. This is not linear, so it must wait until the direction is known. */
  fixGravityStrength(): void {
    const { gravity } = this.state;
    const jacobian = new Float64Array(SIZE);
    jacobian.set(normalize(gravity), GRAVITY);
    this.compare(jacobian, [STANDARD_GRAVITY - norm(gravity)], [GRAVITY_SPREAD])?.accept();
  }

  /** Declares the present pose exact. What was uncertain in the attitude becomes uncertain in the frame instead. */
  redefineFrame(): void {
    const change = identity();
    setBlock(change, SIZE, POSITION, POSITION, IDENTITY_3, 0);
    setBlock(change, SIZE, ATTITUDE, ATTITUDE, IDENTITY_3, 0);
    setBlock(change, SIZE, VELOCITY, ATTITUDE, skew(this.state.velocity));
    setBlock(change, SIZE, GRAVITY, ATTITUDE, skew(this.state.gravity));
    this.covariance = sandwich(change, this.covariance, SIZE);
  }

  /** Stops dead reckoning from running away: the IMU is put at rest at a position, with no faith in either. */
  forgetMotion(position: Vec3): void {
    const kept = diagonal(perAxis([0, 0, 1, 1, 1, 1]));
    const doubt = diagonal(perAxis([UNKNOWN_POSITION, START.velocity, 0, 0, 0, 0]).map(square));
    this.covariance = accumulate(sandwich(kept, this.covariance, SIZE), doubt);
    this.state = { ...this.state, position, velocity: [0, 0, 0] };
  }

  private processNoise({ seconds, reading, gap }: ImuStep): Float64Array {
    const { gyroNoise, gyroWalk, accelNoise, accelWalk } = this.noise;
    const unseen = reading ? Math.max(0, gap - NO_GAP) : STRAY.longestGap;
    const gyro = square(FIELD_NOISE_FACTOR * gyroNoise + STRAY.gyro * unseen) * seconds;
    const accel = square(FIELD_NOISE_FACTOR * accelNoise + STRAY.accel * unseen) * seconds;
    const walks = [square(gyroWalk) * seconds, square(accelWalk) * seconds];
    const noise = diagonal(perAxis([(accel * square(seconds)) / 3, accel, gyro, ...walks, 0]));
    setBlock(noise, SIZE, POSITION, VELOCITY, IDENTITY_3, (accel * seconds) / 2);
    setBlock(noise, SIZE, VELOCITY, POSITION, IDENTITY_3, (accel * seconds) / 2);
    return noise;
  }

  private compare(jacobian: Float64Array, residual: number[], deviations: number[]): Innovation | undefined {
    const rows = residual.length;
    const noise = diagonal(deviations.map(square));
    const weight = invertSymmetric(accumulate(sandwich(jacobian, this.covariance, SIZE), noise), rows);
    if (!weight) return undefined;
    const accept = (): void => {
      const gain = product(transpose(product(jacobian, this.covariance, SIZE), SIZE), weight, rows);
      // Joseph's form, which keeps the covariance positive through rounding.
      const remainder = accumulate(identity(), product(gain, jacobian, rows), -1);
      const updated = accumulate(sandwich(remainder, this.covariance, SIZE), sandwich(gain, noise, rows));
      this.covariance = accumulate(transpose(updated, SIZE), updated).map((sum) => sum / 2);
      this.inject(product(gain, residual, rows));
    };
    return { residual, surprise: sandwich(residual, weight, rows)[0], accept };
  }

  private inject(error: Float64Array): void {
    const { state } = this;
    this.state = {
      position: add(state.position, toVec3(error, POSITION)),
      velocity: add(state.velocity, toVec3(error, VELOCITY)),
      rotation: normalizeQuat(multiply(fromRotationVector(toVec3(error, ATTITUDE)), state.rotation)),
      gyroBias: add(state.gyroBias, toVec3(error, GYRO_BIAS)),
      accelBias: add(state.accelBias, toVec3(error, ACCEL_BIAS)),
      gravity: add(state.gravity, toVec3(error, GRAVITY)),
    };
  }
}
