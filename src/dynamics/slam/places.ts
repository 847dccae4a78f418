import { IDENTITY, type Transform } from '../../geometry/transform.ts';
import { DESCRIPTOR_MARGIN, type Described, describe } from '../odometry/descriptors.ts';
import { type Match, refinePose } from '../odometry/locate.ts';
import type { Odometry, OdometryFix } from '../odometry/odometry.ts';
import { expectedShape, project, type ScenePoint, triangulate, viewpoint } from '../odometry/projection.ts';
import { guessPose, type View } from '../odometry/wide-match.ts';

/** What a map keyframe saw: enough to recognise the view and to measure a pose against it. */
export interface Place extends Described {
  /** x, y and focal · baseline / depth of each feature, in pixels. */
  readonly sightings: Float32Array;
  /** One template of `TEMPLATE_BYTES` for each feature. */
  readonly templates: Uint8Array;
  /** The median distance of the features, in metres. */
  readonly depth: number;
}

export const TEMPLATE_BYTES = 18 * 18;
/** With its template a feature takes 372 bytes, so a place takes at most 75 kB. */
export const MAX_FEATURES = 200;
/** Pixels of reprojection error. */
const TEMPLATE_LIMIT = 1;
/** A place counts as found if this many of its templates, and this share of those in view, lie where they should. */
export const MIN_CONFIRMED = 30;
const MIN_CONFIRMED_SHARE = 0.35;

/** The place that the odometry's newest image shows. */
export function capturePlace({ vision, camera, tracks }: Odometry, fix: OdometryFix): Place {
  const view = viewpoint(camera, fix.odometryFromCamera);
  // The oldest tracks come first, and theirs are the best depths.
  const features = tracks
    .filter(({ pixel }) => vision.holds(pixel, DESCRIPTOR_MARGIN))
    .flatMap(({ pixel, point }) => {
      const disparity = project(view, point)?.disparity;
      return disparity === undefined ? [] : [{ pixel, parallax: disparity + camera.doffs }];
    })
    .slice(0, MAX_FEATURES);
  const templates = new Uint8ClampedArray(features.length * TEMPLATE_BYTES);
  for (const [n, { pixel }] of features.entries()) templates.set(vision.cutTemplate(pixel), n * TEMPLATE_BYTES);
  return {
    ...describe(
      vision.halfImage('left'),
      features.map(({ pixel }) => pixel),
    ),
    sightings: Float32Array.from(features.flatMap(({ pixel, parallax }) => [...pixel, parallax])),
    templates: new Uint8Array(templates.buffer),
    depth: fix.depth,
  };
}

/** Seeks every template where the pose puts it. Many hits both prove the pose and sharpen it. */
function confirmPose(
  { camera, vision }: Odometry,
  place: Place,
  points: ScenePoint[],
  pose: Transform,
): Transform | undefined {
  const view = viewpoint(camera, pose);
  const matches: Match[] = [];
  let inView = 0;
  for (const [n, point] of points.entries()) {
    const pixel = project(view, point)?.pixel;
    if (!pixel || !vision.holds(pixel)) continue;
    const template = place.templates.subarray(n * TEMPLATE_BYTES, (n + 1) * TEMPLATE_BYTES);
    const found = vision.align(template, { pixel, shape: expectedShape(view, point) });
    if (found) matches.push({ point, pixel: found.pixel, trust: 1 });
    inView++;
  }
  const located = refinePose(camera, matches, pose, TEMPLATE_LIMIT);
  return located && located.inliers.length >= Math.max(MIN_CONFIRMED, MIN_CONFIRMED_SHARE * inView)
    ? located.pose
    : undefined;
}

/** The camera's pose in the frame of a place, if the odometry's newest image shows that place. */
export function recognise(odometry: Odometry, place: Place, view: View): Transform | undefined {
  const { sightings } = place;
  const points = Array.from(place.angles, (_, n) =>
    triangulate({ ...odometry.camera, doffs: 0 }, IDENTITY, {
      pixel: [sightings[3 * n], sightings[3 * n + 1]],
      disparity: sightings[3 * n + 2],
    }),
  );
  const guess = guessPose(odometry.camera, { ...place, points, pose: IDENTITY }, view);
  return guess && confirmPose(odometry, place, points, guess);
}
