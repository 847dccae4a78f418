import { createRandom } from '../../../geometry/random.ts';
import { compose, type Transform } from '../../../geometry/transform.ts';
import { at, downward } from '../poses.ts';
import type { Scene } from '../scene.ts';
import { aprilTag, qrCode } from './codes.ts';
import { onTable, overhead, table } from './table.ts';

/** Radians, about each of a tag's own x and y. */
const MOST_TILT = 0.35;

/** AprilTags 0 to 3 and two QR codes, turned and tilted at random, about 1 m below the camera. */
export function tagsScene({ seed = 1 }: { readonly seed?: number } = {}): Scene {
  const random = createRandom(seed);
  const about = (limit: number): number => random.uniform(-limit, limit);
  function place(x: number, y: number): Transform {
    const level = downward(onTable(x + about(0.03), y + about(0.03), 0.1 + about(0.03)), [0, 0, about(Math.PI)]);
    return compose(level, at([0, 0, 0], [about(MOST_TILT), about(MOST_TILT), 0]));
  }
  const corners = [-0.28, 0.28].flatMap((x) => [0.16, -0.16].map((y) => place(x, y)));
  return {
    objects: [
      table(random),
      ...corners.map((pose, id) => aprilTag(pose, id)),
      qrCode(place(0, 0.16), 'stereogate'),
      qrCode(place(0, -0.16), 'BIN-0042'),
    ],
    worldFromCamera: overhead(random, 1.1),
  };
}
