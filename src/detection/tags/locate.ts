// Pairs the tags of both images, and measures each one's pose and size.
import { alignPoints } from '../../geometry/alignment.ts';
import {
  backProject,
  depthFromDisparity,
  projectLeft,
  projectRight,
  type RectifiedCamera,
} from '../../geometry/camera.ts';
import { minimize } from '../../geometry/least-squares.ts';
import { toVec3 } from '../../geometry/linear.ts';
import { fromRotationVector, multiply } from '../../geometry/rotation.ts';
import { mean } from '../../geometry/statistics.ts';

import { distance } from '../../geometry/vector.ts';
import type { Pair } from '../../imaging/image.ts';
import { cornersOf, isConvex, type Quad, type Sighting, shortestSide, type Tag, UNIT_SQUARE } from './tag.ts';

export interface LocatedTags {
  readonly tags: Tag[];
  /** Ids that were read in one image only, or whose twins in a row could not be told apart. */
  readonly unpaired: string[];
  /** Ids whose corners in the two images fit no flat square. */
  readonly misshapen: string[];
}

/** Pixels by which a corner's rows in both images may differ, and by which the fitted square may miss, on average. */
const MAX_ROW_GAP = 3;
const MAX_RMS_ERROR = 0.7;

function fitSquare(camera: RectifiedCamera, left: Quad, right: Quad): Omit<Tag, 'id'> | undefined {
  const points = left.map(([x, y], corner) =>
    backProject(camera, x, y, depthFromDisparity(camera, x - right[corner][0])),
  );
  if (!isConvex(left) || points.some((point) => Number.isNaN(point[2]))) return undefined;
  const size = mean(points.map((point, corner) => distance(point, points[(corner + 1) % 4])));
  const start = alignPoints(
    UNIT_SQUARE.map(([x, y]) => [x * size, y * size, 0]),
    points,
  );
  const squareOf = (values: readonly number[]): Omit<Tag, 'id'> => ({
    pose: { rotation: multiply(start.rotation, fromRotationVector(toVec3(values))), translation: toVec3(values, 3) },
    size: values[6],
  });
  const residuals = (values: readonly number[]): number[] =>
    cornersOf(squareOf(values)).flatMap((point, corner) => {
      const [[leftX, leftY], [rightX, rightY]] = [projectLeft(camera, point), projectRight(camera, point)];
      return [leftX - left[corner][0], leftY - left[corner][1], rightX - right[corner][0], rightY - right[corner][1]];
    });
  const { parameters, cost } = minimize(residuals, [0, 0, 0, ...start.translation, size]);
  return Math.sqrt(cost / 16) <= MAX_RMS_ERROR ? squareOf(parameters) : undefined;
}

function inSameRow(a: Sighting, b: Sighting): boolean {
  const slack = MAX_ROW_GAP + 0.01 * shortestSide(a.corners);
  return a.id === b.id && a.corners.every(([, y], corner) => Math.abs(y - b.corners[corner][1]) <= slack);
}

export function locateTags(camera: RectifiedCamera, { left, right }: Pair<readonly Sighting[]>): LocatedTags {
  const result: LocatedTags = { tags: [], unpaired: [], misshapen: [] };
  const fromTheLeft = (a: Sighting, b: Sighting): number => a.corners[0][0] - b.corners[0][0];
  for (const sighting of left) {
    // Twins in one row fit each other at a wrong depth, so they are paired in order, and only if none is missing.
    const partners = right.filter((other) => inSameRow(sighting, other)).sort(fromTheLeft);
    const twins = left.filter((other) => partners.some((partner) => inSameRow(other, partner))).sort(fromTheLeft);
    const inFront = (twin: Sighting, index: number): boolean => fromTheLeft(twin, partners[index]) + camera.doffs > 0;
    if (partners.length === 0 || twins.length !== partners.length || !twins.every(inFront)) {
      result.unpaired.push(sighting.id);
      continue;
    }
    const square = fitSquare(camera, sighting.corners, partners[twins.indexOf(sighting)].corners);
    if (square) result.tags.push({ id: sighting.id, ...square });
    else result.misshapen.push(sighting.id);
  }
  result.unpaired.push(...right.filter((other) => !left.some((each) => inSameRow(each, other))).map(({ id }) => id));
  return result;
}
