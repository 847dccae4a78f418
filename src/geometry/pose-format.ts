import { InputError } from '../errors.ts';
import { type EulerOrder, fromEuler, toEuler } from './euler.ts';
import { asUnitQuat, type Quat, toDegrees, toRadians } from './rotation.ts';
import type { Transform } from './transform.ts';
import { scale } from './vector.ts';

/** How a robot writes a rotation as three or four numbers. */
export interface RotationNotation {
  /** The robot's own names, in its order, such as A, B, C. */
  readonly fields: readonly string[];
  readonly unit: 'deg' | 'rad' | '';
  /** One line for a manual, such as `Rz(A)·Ry(B)·Rx(C)`. */
  readonly meaning: string;
  encode(rotation: Quat): number[];
  /** Throws an InputError when the numbers are no rotation. */
  decode(values: readonly number[]): Quat;
}

/** How a robot writes a pose: x, y, z, then the rotation's fields. */
export interface PoseFormat {
  readonly lengthUnit: 'mm' | 'm';
  readonly rotation: RotationNotation;
}

/** Degrees. `fields` are in the robot's order; `reversed` says that this is the opposite of the product's. */
export function eulerNotation(order: EulerOrder, fields: [string, string, string], reversed = false): RotationNotation {
  const arrange = <T>(values: readonly T[]): [T, T, T] =>
    reversed ? [values[2], values[1], values[0]] : [values[0], values[1], values[2]];
  return {
    fields,
    unit: 'deg',
    meaning: arrange(fields)
      .map((field, n) => `R${order[n].toLowerCase()}(${field})`)
      .join('·'),
    encode: (rotation) => arrange(toEuler(order, rotation)).map(toDegrees),
    decode: (values) => fromEuler(order, arrange(values.map(toRadians))),
  };
}

export function quaternionNotation(order: 'xyzw' | 'wxyz', fields: [string, string, string, string]): RotationNotation {
  return {
    fields,
    unit: '',
    meaning: `unit quaternion ${[...order].join(', ')}`,
    encode: ([x, y, z, w]) => (order === 'xyzw' ? [x, y, z, w] : [w, x, y, z]),
    decode: ([a, b, c, d]) => requireUnitQuat(order === 'xyzw' ? [a, b, c, d] : [b, c, d, a]),
  };
}

export function requireUnitQuat(quaternion: Quat): Quat {
  const unit = asUnitQuat(quaternion);
  if (!unit) throw new InputError(`the quaternion has length ${Math.hypot(...quaternion).toFixed(4)}, not 1`);
  return unit;
}

export const QUATERNION_FORMAT: PoseFormat = {
  lengthUnit: 'mm',
  rotation: quaternionNotation('xyzw', ['QX', 'QY', 'QZ', 'QW']),
};

const unitsPerMetre = (format: PoseFormat): number => (format.lengthUnit === 'mm' ? 1000 : 1);

/** Six or seven numbers. */
export function encodePose(format: PoseFormat, pose: Transform): number[] {
  return [...scale(pose.translation, unitsPerMetre(format)), ...format.rotation.encode(pose.rotation)];
}

/** Numbers past the format's last field are ignored. */
export function decodePose(format: PoseFormat, values: readonly number[]): Transform {
  const count = 3 + format.rotation.fields.length;
  const used = values.slice(0, count);
  if (used.length < count || !used.every(Number.isFinite)) throw new InputError(`a pose needs ${count} finite numbers`);
  return {
    translation: scale([used[0], used[1], used[2]], 1 / unitsPerMetre(format)),
    rotation: format.rotation.decode(used.slice(3)),
  };
}
