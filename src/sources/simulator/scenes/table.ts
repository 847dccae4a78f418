import type { Random } from '../../../geometry/random.ts';
import type { Transform } from '../../../geometry/transform.ts';
import type { Vec3 } from '../../../geometry/vector.ts';
import { downward } from '../poses.ts';
import { type Finish, plane, type SceneObject, textured } from '../scene.ts';

/** The table's top is the plane z = 0 of the robot's base. The work lies this far along x, in metres. */
const WORK_X = 0.6;
/** How far a sheet of paper lies above what it is stuck on. */
export const PAPER_THICKNESS = 0.0002;

/** A point, by its offset from the middle of the work. */
export const onTable = (x: number, y: number, z: number): Vec3 => [WORK_X + x, y, z];

export function grainy(random: Random, albedo: number, contrast = 0.25): Finish {
  return textured(random.index(2 ** 31), { albedo, contrast });
}

export function table(random: Random): SceneObject {
  return { ...plane(downward(onTable(0, 0, 0)), [6, 6], grainy(random, 0.42, 0.2)), role: 'table' };
}

/** Above the middle of the work and looking down, a degree or so askew, as a real mounting is. */
export function overhead(random: Random, height: number): Transform {
  const askew = (): number => random.uniform(-0.02, 0.02);
  return downward(onTable(-0.03, 0, height), [askew(), askew(), askew()]);
}
