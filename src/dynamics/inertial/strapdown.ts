import { conjugate, fromRotationVector, multiply, normalizeQuat, type Quat, rotate } from '../../geometry/rotation.ts';
import type { Transform } from '../../geometry/transform.ts';
import { add, scale, subtract, type Vec3 } from '../../geometry/vector.ts';
import type { ImuReading, ImuStep } from './imu-buffer.ts';

/** The IMU's state in the filter's frame. That frame need not be level: gravity is one of the unknowns. */
export interface InertialState {
  readonly position: Vec3;
  readonly velocity: Vec3;
  readonly rotation: Quat;
  readonly gyroBias: Vec3;
  readonly accelBias: Vec3;
  /** Points down. */
  readonly gravity: Vec3;
}

export const poseOf = ({ rotation, position }: InertialState): Transform => ({ rotation, translation: position });

/** A reading without bias and gravity, in the IMU's frame. */
export function correctReading(state: InertialState, reading: ImuReading): ImuReading {
  return {
    turnRate: subtract(reading.turnRate, state.gyroBias),
    acceleration: add(
      subtract(reading.acceleration, state.accelBias),
      rotate(conjugate(state.rotation), state.gravity),
    ),
  };
}

/** Dead reckoning by the midpoint rule. Without a reading, the IMU keeps its velocity and attitude. */
export function integrate(state: InertialState, { seconds, reading }: ImuStep): InertialState {
  if (!reading) return { ...state, position: add(state.position, scale(state.velocity, seconds)) };
  const halfTurn = fromRotationVector(scale(subtract(reading.turnRate, state.gyroBias), seconds / 2));
  const midway = multiply(state.rotation, halfTurn);
  const acceleration = add(rotate(midway, subtract(reading.acceleration, state.accelBias)), state.gravity);
  const velocity = add(state.velocity, scale(acceleration, seconds));
  return {
    ...state,
    position: add(state.position, scale(add(state.velocity, velocity), seconds / 2)),
    velocity,
    rotation: normalizeQuat(multiply(midway, halfTurn)),
  };
}
