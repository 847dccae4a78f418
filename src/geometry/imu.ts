import type { Transform } from './transform.ts';
import type { Vec3 } from './vector.ts';

export interface ImuSample {
  /** Monotonic nanoseconds, on the camera's clock. */
  readonly time: bigint;
  /** rad/s. */
  readonly turnRate: Vec3;
  /** m/s², gravity included. */
  readonly acceleration: Vec3;
}

export interface ImuInfo {
  /** From the raw, unrectified left camera. */
  readonly imuFromLeft: Transform;
  readonly rate: number;
  /** Continuous-time densities, in the units of Kalibr and EuRoC. */
  readonly gyroNoise: number;
  readonly gyroWalk: number;
  readonly accelNoise: number;
  readonly accelWalk: number;
}
