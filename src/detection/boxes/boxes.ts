// Rectangular tops of given sizes, and suction grasps on them.
import { projectLeft, projectRight } from '../../geometry/camera.ts';
import { fromRotationVector } from '../../geometry/rotation.ts';
import { compose, invert, type Transform } from '../../geometry/transform.ts';
import { dot, type Vec2, type Vec3 } from '../../geometry/vector.ts';
import { type FloatImage, sample } from '../../imaging/image.ts';
import type { Scene, StereoView } from '../cloud.ts';
import {
  bestFirst,
  type Grasp,
  type GraspSettings,
  hasFreeApproach,
  isReachable,
  neededSize,
  orient,
  qualityOf,
} from '../grasps/grasp.ts';
import { type Rectangle, spread } from '../outline.ts';
import { heightAbove, locator, planeOf } from '../plane.ts';
import { cellCentre, type Footprint, traceFootprint } from '../surfaces/footprint.ts';
import type { Clustering, Surface } from '../surfaces/segment.ts';
import { lookAround } from '../surfaces/surroundings.ts';
import { findSurfaces, type ItemSurfaces, type Workspace } from '../surfaces/workspace.ts';
import { mainDirections } from './directions.ts';
import { type Candidate, findCandidates, fitsRange, type SizeRange } from './layout.ts';
import { refineTop, type Top } from './refine.ts';

export interface BoxSettings {
  readonly clustering: Clustering;
  readonly ranges: readonly SizeRange[];
  /** From 0.1 to 1; higher takes fainter lines for edges. */
  readonly lineSensitivity: number;
  /** Where one large rectangle and several small ones fit equally well, take the small ones. */
  readonly preferSplits: boolean;
  /** The share of a surface that boxes must cover, or none of them counts. */
  readonly minCoverage: number;
}

/** Its frame has z into the box and x along the long side. */
export interface Box extends Top {
  /** The share of the top that was seen. */
  readonly coverage: number;
}

export interface BoxGrasp extends Grasp {
  /** An index into the boxes. */
  readonly item: number;
}

export interface FoundBoxes {
  readonly boxes: Box[];
  readonly grasps: BoxGrasp[];
  /** True if boxes were dropped for `minCoverage`. */
  readonly uncovered: boolean;
}

/** Cells along a surface's diagonal, at most. */
const MAX_CELLS = 700;
/** Metres by which a measured side may miss the size range. */
const SIZE_TOLERANCE = 0.003;
const MIN_COVERAGE_TO_GRASP = 0.85;
/** Metres, and the cosine of 10°. */
const SAME_LEVEL = 0.01;
const PARALLEL = 0.985;
/** On a level that boxes cover less than this, only so much of a box's surroundings may be higher than it. */
const WELL_COVERED = 0.7;
const MAX_RISING = 0.15;
/** The cosine of 65°. Steeper faces are seen too poorly to be measured. */
const MIN_FACING = 0.42;

const turned = (frame: Transform, angle: number): Transform =>
  compose(frame, { rotation: fromRotationVector([0, 0, angle]), translation: [0, 0, 0] });

const areaOf = ({ size }: Rectangle): number => size[0] * size[1];

const totalArea = (boxes: readonly Box[]): number => boxes.reduce((sum, box) => sum + areaOf(box), 0);

function greyOf({ left, right, camera }: StereoView, footprint: Footprint): FloatImage {
  const { width, height } = footprint;
  const locate = locator(footprint.frame);
  const data = new Float32Array(width * height).map((_, at) => {
    const point = locate(...cellCentre(footprint, at % width, Math.floor(at / width)));
    const [[x, y], [rightX]] = [projectLeft(camera, point), projectRight(camera, point)];
    return (sample(left, x, y) + sample(right, rightX, y)) / 2;
  });
  return { width, height, data };
}

/** True if more than a sliver of `small` lies on `large`. */
function liesOn(small: Rectangle, large: Rectangle): boolean {
  const locate = locator(compose(invert(large.frame), small.frame));
  const [xs, ys] = small.size.map((side) => spread(-side / 2, side / 2, 4));
  const isOn = ([x, y, z]: readonly number[]): boolean =>
    2 * Math.abs(x) < large.size[0] && 2 * Math.abs(y) < large.size[1] && Math.abs(z) < SAME_LEVEL;
  return xs.some((x) => ys.some((y) => isOn(locate(x, y))));
}

function withoutOverlaps<T extends Rectangle>(bestFirstList: readonly T[]): T[] {
  const kept: T[] = [];
  for (const each of bestFirstList)
    if (!kept.some((other) => liesOn(each, other) || liesOn(other, each))) kept.push(each);
  return kept;
}

function longSideFirst(box: Box): Box {
  return box.size[0] >= box.size[1]
    ? box
    : { ...box, frame: turned(box.frame, Math.PI / 2), size: [box.size[1], box.size[0]] };
}

function boxesOn(scene: Scene, { patches, inside }: ItemSurfaces, surface: Surface, settings: BoxSettings): Box[] {
  const [length, width] = surface.size;
  const view = scene.unlit ?? scene.view;
  const pixelSize = surface.plane.centre[2] / (view?.camera.focal ?? scene.cloud.fx);
  const tolerance = settings.clustering.maxRmse + 3 * patches.noise;
  const options = { tolerance, inside, cell: Math.max(1.5 * pixelSize, Math.hypot(length, width) / MAX_CELLS) };
  const candidates = mainDirections(traceFootprint(patches, surface, options)).flatMap((angle) => {
    const [cosine, sine] = [Math.cos(angle), Math.sin(angle)];
    const size: Vec2 = [length * cosine + width * sine, length * sine + width * cosine];
    const footprint = traceFootprint(patches, { ...surface, frame: turned(surface.frame, angle), size }, options);
    return findCandidates(
      footprint,
      view && greyOf(view, footprint),
      settings.ranges,
      7 - 5 * settings.lineSensitivity,
    );
  });
  const merit = (each: Candidate): number =>
    each.support + each.coverage / 2 + (settings.preferSplits ? -0.1 : 0.4) * Math.log(areaOf(each));
  return withoutOverlaps(candidates.sort((a, b) => merit(b) - merit(a))).flatMap((rough) => {
    const top = refineTop(scene, rough, tolerance);
    const fits = top && settings.ranges.some((range) => fitsRange(top.size, range, SIZE_TOLERANCE));
    return fits ? [longSideFirst({ ...top, coverage: rough.coverage })] : [];
  });
}

/** The bare part of a pallet may be a rectangle too. It is walled in by boxes, on a level that is mostly no box. */
function isBareDeck(box: Box, all: readonly Box[], { surfaces, patches }: ItemSurfaces): boolean {
  const plane = planeOf(box.frame);
  const isLevel = (point: Vec3): boolean => Math.abs(heightAbove(plane, point)) < SAME_LEVEL;
  const level = surfaces.filter(
    (each) => isLevel(each.plane.centre) && dot(each.plane.normal, plane.normal) > PARALLEL,
  );
  const explained = totalArea(all.filter((other) => isLevel(other.frame.translation)));
  if (explained >= WELL_COVERED * level.reduce((sum, { area }) => sum + area, 0)) return false;
  return (
    lookAround(patches, { ...box, plane: { ...plane, centre: box.frame.translation, rmse: box.rmse } }).rising >
    MAX_RISING
  );
}

function graspsOn(
  boxes: Box[],
  { patches }: ItemSurfaces,
  { carrier }: Workspace,
  settings: GraspSettings,
): BoxGrasp[] {
  const needed = neededSize(settings);
  return boxes.flatMap(({ frame, size, rmse, coverage }, item) => {
    const suits = coverage >= MIN_COVERAGE_TO_GRASP && size[0] >= needed[0] && size[1] >= needed[1];
    if (!suits || !isReachable(planeOf(frame).normal, settings)) return [];
    const grasp = orient({ pose: frame, quality: qualityOf(rmse), length: size[0], width: size[1] }, settings);
    return hasFreeApproach(patches, grasp.pose, settings.suction, carrier) ? [{ ...grasp, item }] : [];
  });
}

/** The boxes, nearest first; with `grasping`, also the best grasps on them. */
export function findBoxes(
  scene: Scene,
  workspace: Workspace,
  settings: BoxSettings,
  grasping?: GraspSettings,
): FoundBoxes {
  // Boxes of one height form one surface, of any length.
  const found = findSurfaces(scene.cloud, settings.clustering, workspace, Number.POSITIVE_INFINITY);
  const smallest = Math.min(...settings.ranges.map(({ min }) => min[0] * min[1]));
  const bySurface = found.surfaces
    .filter(
      (surface) => surface.area >= 0.4 * smallest && surface.plane.normal[2] >= MIN_FACING && found.isItem(surface),
    )
    .sort((a, b) => b.area - a.area)
    .map((surface) => ({ surface, boxes: boxesOn(scene, found, surface, settings) }));
  const covered = bySurface.filter(
    ({ surface, boxes }) => boxes.length === 0 || totalArea(boxes) >= settings.minCoverage * surface.area,
  );
  const candidates = covered.flatMap((each) => each.boxes);
  const boxes = withoutOverlaps(candidates.filter((box) => !isBareDeck(box, candidates, found))).sort(
    (a, b) => a.frame.translation[2] - b.frame.translation[2],
  );
  return {
    boxes,
    grasps: grasping ? bestFirst(graspsOn(boxes, found, workspace, grasping), grasping, scene.down) : [],
    uncovered: covered.length < bySurface.length,
  };
}
