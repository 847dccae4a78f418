import { createRandom, type Random } from '../../../geometry/random.ts';
import { toRadians } from '../../../geometry/rotation.ts';
import { compose, type Transform } from '../../../geometry/transform.ts';
import type { Vec2, Vec3 } from '../../../geometry/vector.ts';
import { at, downward, lookAt } from '../poses.ts';
import { box, type CameraPath, type Finish, plain, plane, type Scene, type SceneObject, textured } from '../scene.ts';
import { CAMERA_PATHS, LOOP_RADIUS } from './paths.ts';

export interface RoomOptions {
  readonly seed?: number;
  readonly path?: keyof typeof CAMERA_PATHS;
  /** Leaves a part of the hall bare, so that the camera sees no texture for a few seconds of the loop. */
  readonly blankStretch?: boolean;
  /** Adds a box the size of a person that keeps crossing the view, 2 m ahead. */
  readonly movingObject?: boolean;
}

const HEIGHT = 3;
/** Metres from the loop to the walls on either side. */
const HALF_WIDTH = 2.4;
/** The hall is a ring of this many straight bays. */
const BAYS = 16;
/** The bare part, by the angle along the loop. It is long because the camera sees far ahead. */
const BLANK_ANGLES = [toRadians(90), toRadians(225)];

function patchy(random: Random, texel: number): Finish {
  return textured(random.index(2 ** 31), { kind: 'patches', albedo: 0.55, contrast: 0.35, texel });
}

/** One bay, built along the x axis: floor, ceiling, both walls, and a crate on each side unless it is bare. */
function bay(random: Random, bare: boolean): SceneObject[] {
  const [inner, outer] = [LOOP_RADIUS - HALF_WIDTH, LOOP_RADIUS + HALF_WIDTH];
  const chord = (radius: number): number => 2 * radius * Math.tan(Math.PI / BAYS);
  const finish = (texel: number): Finish => (bare ? plain() : patchy(random, texel));
  const wall = (x: number, away: number): SceneObject =>
    plane(lookAt([x, 0, HEIGHT / 2], [x + away, 0, HEIGHT / 2], [0, 0, 1]), [chord(x), HEIGHT], finish(0.008));
  // Slabs overlap those of the next bay, so each has a level of its own.
  const step = random.uniform(0, 0.001);
  const slab: Vec2 = [2 * HALF_WIDTH, chord(outer)];
  const shell = [
    wall(inner, -1),
    wall(outer, 1),
    plane(downward([LOOP_RADIUS, 0, step]), slab, finish(0.01)),
    plane(at([LOOP_RADIUS, 0, HEIGHT - step]), slab, finish(0.01)),
  ];
  function crate(side: number): SceneObject {
    const size: Vec3 = [random.uniform(0.4, 0.8), random.uniform(0.4, 0.9), random.uniform(0.6, 2)];
    const centre: Vec3 = [LOOP_RADIUS + side * random.uniform(1.5, 1.9), random.uniform(-0.7, 0.7), size[2] / 2];
    return box(at(centre, [0, 0, random.uniform(0, Math.PI)]), size, patchy(random, 0.005));
  }
  return bare ? shell : [...shell, crate(-1), crate(1)];
}

function passerBy(path: CameraPath, finish: Finish): (seconds: number) => SceneObject[] {
  return (seconds) => {
    const pose = compose(path(seconds), at([0.9 * Math.sin(0.8 * seconds), 0.2, 2]));
    return [{ ...box(pose, [0.5, 1.6, 0.3], finish), role: 'mover' }];
  };
}

/** A ring-shaped hall with crates along its walls. No two places in it look alike. */
export function roomScene(options: RoomOptions = {}): Scene & { readonly path: CameraPath } {
  const random = createRandom(options.seed ?? 1);
  const path = CAMERA_PATHS[options.path ?? 'loop'];
  const objects = Array.from({ length: BAYS }, (_, index) => (2 * Math.PI * index) / BAYS).flatMap((angle) => {
    const worldFromBay: Transform = at([0, 0, 0], [0, 0, angle]);
    const bare = options.blankStretch === true && angle >= BLANK_ANGLES[0] && angle <= BLANK_ANGLES[1];
    return bay(random, bare).map(
      (part): SceneObject => ({ ...part, role: 'room', worldFromObject: compose(worldFromBay, part.worldFromObject) }),
    );
  });
  const movers = options.movingObject ? passerBy(path, patchy(random, 0.004)) : undefined;
  return { objects, worldFromCamera: path(0), path, movers };
}
