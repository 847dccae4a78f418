import type { RotationNotation } from './pose-format.ts';
import { fromRotationVector, toRotationVector } from './rotation.ts';

/** Radians: the vector's direction is the axis, and its length the angle. These are no Euler angles. */
export function rotationVectorNotation(fields: [string, string, string]): RotationNotation {
  return {
    fields,
    unit: 'rad',
    meaning: 'a rotation vector',
    encode: (rotation) => [...toRotationVector(rotation)],
    decode: ([x, y, z]) => fromRotationVector([x, y, z]),
  };
}
