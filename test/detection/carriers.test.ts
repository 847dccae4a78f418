import { expect, test } from 'vitest';
import { measureContents } from '../../src/detection/carrier/contents.ts';
import { type CarrierSearch, findCarriers } from '../../src/detection/carrier/detect.ts';
import { createRandom } from '../../src/geometry/random.ts';
import { multiply, rotationAngle, toDegrees } from '../../src/geometry/rotation.ts';
import { compose, invert } from '../../src/geometry/transform.ts';
import { distance } from '../../src/geometry/vector.ts';
import { at, downward } from '../../src/sources/simulator/index.ts';
import { CRATE, crate, item, sensed, world } from './scenes.ts';
import { judgeBin } from './truth.ts';

const SEARCH: CarrierSearch = { model: CRATE, volumes: [], tolerance: 0.008, minPlausibility: 0.8 };
const CENTRE = at([0, 0, 0.075]);

test('a crate is found from any side and at any turn, by depth alone', () => {
  const random = createRandom(3);
  for (let trial = 0; trial < 8; trial++) {
    const worldFromBin = at(
      [random.uniform(-0.1, 0.1), random.uniform(-0.05, 0.05), 0.075],
      [0, 0, random.uniform(-3, 3)],
    );
    const slant = random.uniform(-0.5, 0.5);
    const scene = {
      ...world(crate(worldFromBin, CRATE.outer), downward([0, -Math.sin(slant), Math.cos(slant)], [slant, 0, 0])),
      worldFromBin,
    };
    const errors = findCarriers(sensed(scene), SEARCH).map(({ pose }) => judgeBin(scene, pose));
    expect(errors).toHaveLength(1);
    expect(errors[0].millimetres).toBeLessThan(3);
    expect(errors[0].degrees).toBeLessThan(0.5);
  }
});

test('of two crates both are found, or the one whose rim is in the region', () => {
  const scene = sensed(world([-0.2, 0.25].flatMap((x) => crate(at([x, 0, 0.075], [0, 0, Math.PI / 2]), CRATE.outer))));
  const positions = (search: CarrierSearch) => findCarriers(scene, search).map(({ pose }) => pose.translation[0]);
  expect(positions(SEARCH)).toEqual([expect.closeTo(-0.2, 2), expect.closeTo(0.25, 2)]);
  const region = { shape: 'box', pose: at([0.15, 0, 0.85]), size: [0.6, 0.6, 0.05] } as const;
  expect(positions({ ...SEARCH, volumes: [region] })).toEqual([expect.closeTo(0.25, 2)]);
});

test.each([
  ['a bare table', []],
  ['a closed box of the same size', [item([0, 0, 0], CRATE.outer)]],
  ['a crate that is 3 cm longer', crate(CENTRE, [0.43, 0.3, 0.15])],
  ['a crate that is 2 cm narrower', crate(CENTRE, [0.4, 0.28, 0.15])],
])('%s is not taken for the crate', (_, objects) => {
  expect(findCarriers(sensed(world(objects)), SEARCH)).toEqual([]);
});

test('a tilted crate is not level, but is found with a prior, which also settles the half turn', () => {
  const worldFromBin = compose(at([0, 0, 0.15], [0.3, 0, 0]), at([0, 0, 0], [0, 0, 3]));
  const scene = world(crate(worldFromBin, CRATE.outer));
  const seen = { ...sensed(scene), down: [0, 0, 1] as const };
  const truth = compose(invert(scene.worldFromCamera), worldFromBin).rotation;
  expect(findCarriers(seen, { ...SEARCH, levelOnly: true })).toEqual([]);
  for (const prior of [truth, multiply(truth, [0, 0, 1, 0])]) {
    const [found] = findCarriers(seen, { ...SEARCH, levelOnly: true, prior });
    expect(toDegrees(rotationAngle(found.pose.rotation, prior))).toBeLessThan(0.5);
  }
});

test.each([0.3, 3.4])('a three-sided crate turned by %f rad has its low wall at -y', (turn) => {
  const worldFromBin = at([0, 0, 0.075], [0, 0, turn]);
  const scene = world(crate(worldFromBin, CRATE.outer, 0.05));
  const [found] = findCarriers(sensed(scene), { ...SEARCH, model: { ...CRATE, openSide: true } });
  const truth = compose(invert(scene.worldFromCamera), worldFromBin);
  expect(toDegrees(rotationAngle(found.pose.rotation, truth.rotation))).toBeLessThan(0.5);
  expect(distance(found.pose.translation, truth.translation)).toBeLessThan(0.003);
});

test('contents are measured cell by cell, and a plank across the rim overfills the crate without hiding it', () => {
  const contentsWith = (...objects: ReturnType<typeof item>[]) => {
    const scene = sensed(world([...crate(CENTRE, CRATE.outer), ...objects]));
    return measureContents(scene.cloud, findCarriers(scene, SEARCH)[0], 0.005, [2, 1]);
  };
  expect(contentsWith()).toMatchObject({ empty: true, overfilled: false });
  const half = contentsWith(item([0.0925, 0, 0.01], [0.185, 0.27, 0.07]));
  expect(half).toMatchObject({ empty: false, overfilled: false });
  expect(half.cells.map(({ height }) => height?.mean)).toEqual([expect.closeTo(0, 2), expect.closeTo(0.07, 2)]);
  expect(contentsWith(item([0.1, 0.1, 0.15], [0.06, 0.25, 0.03]))).toMatchObject({ empty: false, overfilled: true });
});
