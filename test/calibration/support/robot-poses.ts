import type { Sample } from '../../../src/calibration/hand-eye/solve.ts';
import { createRandom } from '../../../src/geometry/random.ts';
import { compose, invert, type Transform } from '../../../src/geometry/transform.ts';
import type { Vec3 } from '../../../src/geometry/vector.ts';
import { at } from '../../../src/sources/simulator/index.ts';

export interface PoseOptions {
  readonly seed?: number;
  readonly count?: number;
  readonly robotMounted?: boolean;
  /** The largest turn about the flange's x, y and z, in radians. */
  readonly turn?: Vec3;
  /** The largest shift, in metres. */
  readonly shift?: number;
  /** Of the target's position in metres, and of its rotation in radians. */
  readonly noise?: number;
}

/** A made-up cell and the poses that a robot in it would report. `camera` and `carried` are the truth. */
export function inventPoses(options: PoseOptions = {}): { samples: Sample[]; camera: Transform; carried: Transform } {
  const { seed = 1, count = 8, robotMounted = true, turn = [0.4, 0.4, 0.6], shift = 0.1, noise = 0.0002 } = options;
  const random = createRandom(seed);
  const within = (...limits: Vec3): Vec3 => [
    random.uniform(-limits[0], limits[0]),
    random.uniform(-limits[1], limits[1]),
    random.uniform(-limits[2], limits[2]),
  ];
  const jitter = (): Vec3 => [noise * random.normal(), noise * random.normal(), noise * random.normal()];
  const carried = at(within(0.1, 0.1, 0.1), within(0.3, 0.3, 3));
  const home = compose(at([1.1, 0.3, 0.7], within(0, 0, 3)), at([0, 0, 0], [Math.PI, 0, 0]));
  const view = at([0, 0, 0.6], within(0.2, 0.2, 3));
  const fixed = compose(home, carried, robotMounted ? view : invert(view));
  const samples = Array.from({ length: count }, (_, index) => {
    const baseFromFlange = compose(home, at(within(shift, shift, shift), within(...turn)));
    const carriedFromFixed = compose(invert(compose(baseFromFlange, carried)), fixed);
    const seen = robotMounted ? carriedFromFixed : invert(carriedFromFixed);
    return { name: `pose ${index + 1}`, baseFromFlange, cameraFromTarget: compose(seen, at(jitter(), jitter())) };
  });
  return { samples, camera: robotMounted ? carried : fixed, carried };
}

export const poseRows = (samples: readonly Sample[]): number[][] =>
  samples.map((each) =>
    [each.baseFromFlange, each.cameraFromTarget].flatMap((pose) => [...pose.translation, ...pose.rotation]),
  );
