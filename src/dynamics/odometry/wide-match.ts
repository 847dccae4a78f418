// Finding a view again with no idea of the motion: after a jerk, a covered lens or a loop.
import type { RectifiedCamera } from '../../geometry/camera.ts';
import { createRandom } from '../../geometry/random.ts';
import { fromRotationVector } from '../../geometry/rotation.ts';
import { compose, type Transform } from '../../geometry/transform.ts';
import type { Vec2 } from '../../geometry/vector.ts';
import { DESCRIPTOR_MARGIN, type Described, describe, matchDescriptors } from './descriptors.ts';
import { spreadCorners } from './features.ts';
import { locate, type Match } from './locate.ts';
import type { ScenePoint } from './projection.ts';
import type { Vision } from './vision.ts';

/** The corners of the present image. */
export interface View extends Described {
  readonly pixels: Vec2[];
}

/** Points, described as a camera at `pose` saw them. */
export interface KnownView extends Described {
  readonly points: ScenePoint[];
  readonly pose: Transform;
}

const VIEW_CORNERS = 800;
/** Pixels of reprojection error, for corners that were found independently in two images. */
const INLIER_LIMIT = 4;
const MIN_INLIERS = 8;

export function describeView(vision: Vision): View {
  const pixels = spreadCorners(vision, VIEW_CORNERS)
    .map(({ pixel }) => pixel)
    .filter((pixel) => vision.holds(pixel, DESCRIPTOR_MARGIN));
  return { pixels, ...describe(vision.halfImage('left'), pixels) };
}

/** A rough pose, still to be confirmed. The turn about the optical axis comes from the features' own directions. */
export function guessPose(camera: RectifiedCamera, known: KnownView, view: View): Transform | undefined {
  const pairs = matchDescriptors(known.words, view.words);
  if (pairs.length < MIN_INLIERS) return undefined;
  const turns = pairs.map(([before, now]) => known.angles[before] - view.angles[now]);
  const sum = (of: (angle: number) => number): number => turns.reduce((total, turn) => total + of(turn), 0);
  const roll = fromRotationVector([0, 0, Math.atan2(sum(Math.sin), sum(Math.cos))]);
  const start = compose(known.pose, { rotation: roll, translation: [0, 0, 0] });
  const matches = pairs.map(
    ([before, now]): Match => ({ point: known.points[before], pixel: view.pixels[now], trust: 1 }),
  );
  const located = locate(camera, matches, start, INLIER_LIMIT, createRandom(1));
  return located && located.inliers.length >= MIN_INLIERS ? located.pose : undefined;
}
