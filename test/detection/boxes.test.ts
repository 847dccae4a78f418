import { expect, test } from 'vitest';
import { type BoxSettings, findBoxes } from '../../src/detection/boxes/boxes.ts';
import { DEFAULT_GRASPING } from '../../src/detection/grasps/grasp.ts';
import { DEFAULT_CLUSTERING } from '../../src/detection/surfaces/segment.ts';
import { EVERYWHERE } from '../../src/detection/surfaces/workspace.ts';
import {
  at,
  createRig,
  downward,
  plain,
  plane,
  renderPair,
  type Scene,
  textured,
} from '../../src/sources/simulator/index.ts';
import { item, sensed, world } from './scenes.ts';
import { judgeTop, trueTops } from './truth.ts';

const SETTINGS: BoxSettings = {
  clustering: DEFAULT_CLUSTERING,
  ranges: [{ min: [0.08, 0.08], max: [0.45, 0.45] }],
  lineSensitivity: 0.5,
  preferSplits: false,
  minCoverage: 0,
};

const carton = (...where: Parameters<typeof item>) => ({ ...item(...where), finish: textured(1, { contrast: 0.1 }) });
const filmed = (scene: Scene) => ({ ...sensed(scene), view: renderPair(scene, { rig: createRig({ width: 960 }) }) });
const lengthsIn = (scene: ReturnType<typeof sensed>, settings: Partial<BoxSettings> = {}) =>
  findBoxes(scene, EVERYWHERE, { ...SETTINGS, ...settings }).boxes.map(({ size }) => Math.round(100 * size[0]));

test('four cartons that touch are told apart by their seams, although any two would fit the model too', () => {
  const deck = plane(downward([0, 0, 0.001]), [0.8, 0.6], plain(0.2));
  const cartons = [-0.101, 0.101].flatMap((x) => [-0.076, 0.076].map((y) => carton([x, y, 0], [0.2, 0.15, 0.1])));
  const scene = world([deck, ...cartons]);
  const { boxes } = findBoxes(filmed(scene), EVERYWHERE, SETTINGS);
  expect(boxes).toHaveLength(4);
  for (const truth of trueTops(scene)) expect(Math.min(...boxes.map((box) => judgeTop(truth, box)))).toBeLessThan(3);
});

test('tape across a carton does not split it, unless splits are preferred', () => {
  const scene = filmed(
    world([carton([0, 0, 0], [0.3, 0.14, 0.1]), plane(downward([0, 0, 0.1002]), [0.04, 0.14], plain(0.8))]),
  );
  expect(lengthsIn(scene)).toEqual([30]);
  expect(lengthsIn(scene, { preferSplits: true })).toHaveLength(2);
});

test('boxes of one height lie at their own angles, and only those of the asked size count', () => {
  const scene = sensed(
    world([item([-0.15, 0, 0], [0.2, 0.1, 0.1], [0, 0, 0.4]), item([0.15, 0, 0], [0.14, 0.12, 0.1], [0, 0, -0.2])]),
  );
  expect(lengthsIn(scene).sort()).toEqual([14, 20]);
  expect(lengthsIn(scene, { ranges: [{ min: [0.09, 0.19], max: [0.11, 0.21] }] })).toEqual([20]);
});

test('a box that the image or a region cuts is not reported as a smaller one', () => {
  const scene = sensed(world([item([0, 0, 0], [0.3, 0.12, 0.1]), item([0.5, 0.2, 0], [0.3, 0.12, 0.1])]));
  expect(lengthsIn(scene)).toEqual([30]);
  const region = { shape: 'box', pose: at([-0.15, 0, 0.9]), size: [0.3, 0.3, 0.3] } as const;
  expect(findBoxes(scene, { ...EVERYWHERE, volumes: [region] }, SETTINGS).boxes).toEqual([]);
});

test('a box with another one on it is reported, but not grasped', () => {
  const scene = sensed(world([item([0, 0, 0], [0.25, 0.2, 0.05]), item([0.03, 0.02, 0.05], [0.11, 0.09, 0.05])]));
  const { boxes, grasps } = findBoxes(scene, EVERYWHERE, SETTINGS, { ...DEFAULT_GRASPING, suction: [0.03, 0.03] });
  expect(boxes.map(({ size }) => Math.round(100 * size[0]))).toEqual([11, 25]);
  expect(grasps.map((grasp) => grasp.item)).toEqual([0]);
});
