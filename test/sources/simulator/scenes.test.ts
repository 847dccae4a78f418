import { expect, test } from 'vitest';
import { projectLeft, projectRight } from '../../../src/geometry/camera.ts';
import { fromRotationVector, multiply, rotate, rotationAngle } from '../../../src/geometry/rotation.ts';
import { median, rootMeanSquare } from '../../../src/geometry/statistics.ts';
import { apply, compose, invert } from '../../../src/geometry/transform.ts';
import { add, centroid, distance, norm, scale, subtract } from '../../../src/geometry/vector.ts';
import {
  BIN,
  binScene,
  CARTON_SIZES,
  createRig,
  exactImu,
  imuSamples,
  LOOP_SECONDS,
  palletScene,
  renderPair,
  renderTruth,
  roomScene,
  SIMULATED_IMU,
  tagsScene,
} from '../../../src/sources/simulator/index.ts';
import { brightness } from './measure.ts';

const SEEDS = Array.from({ length: 12 }, (_, i) => i + 1);
const rig = createRig({ width: 160 });
const itemsOf = (scene) => scene.objects.filter((object) => object.role === 'item');

/** Points throughout an object's bounding box, in the world. */
function pointsOf({ size, worldFromObject }, shares = [-0.5, -0.25, 0, 0.25, 0.5]) {
  return shares.flatMap((x) =>
    shares.flatMap((y) => shares.map((z) => apply(worldFromObject, [x * size[0], y * size[1], z * size[2]]))),
  );
}

function contains({ size, worldFromObject }) {
  const objectFromWorld = invert(worldFromObject);
  return (point) => apply(objectFromWorld, point).every((value, axis) => Math.abs(value) < size[axis] / 2 - 1e-6);
}

test.each([binScene, palletScene, tagsScene])('%o repeats with its seed and changes with another', (make) => {
  expect(make({ seed: 3 })).toEqual(make({ seed: 3 }));
  expect(make({ seed: 3 }).objects).not.toEqual(make({ seed: 4 }).objects);
});

test.each([binScene, palletScene])('no item of %o reaches into anything else', (make) => {
  for (const seed of SEEDS) {
    const scene = make({ seed });
    expect(itemsOf(scene).length).toBeGreaterThanOrEqual(6);
    for (const item of itemsOf(scene)) {
      const points = pointsOf(item);
      expect(scene.objects.filter((other) => other !== item && points.some(contains(other)))).toEqual([]);
    }
  }
});

test('the bin holds its items, among them tilted, stacked and plain ones, about 1 m away', () => {
  const scenes = SEEDS.map((seed) => binScene({ seed }));
  for (const scene of scenes) {
    const inBin = contains({ size: BIN.outer, worldFromObject: scene.worldFromBin });
    expect(
      itemsOf(scene)
        .flatMap((item) => pointsOf(item, [-0.5, 0.5]))
        .every(inBin),
    ).toBe(true);
    expect(itemsOf(scene).some((item) => item.finish.kind === 'plain')).toBe(true);
  }
  const boxes = scenes.flatMap(itemsOf).filter((item) => item.shape === 'box');
  expect(boxes.some((item) => rotate(item.worldFromObject.rotation, [0, 0, 1])[2] < 0.95)).toBe(true);
  expect(boxes.some((item) => pointsOf(item).every((point) => point[2] > 0.03))).toBe(true);
  const { depth, ids, objects } = renderTruth(scenes[0], { rig });
  expect(median(depth.data.filter((_, i) => objects[ids.data[i]].role === 'item'))).toBeCloseTo(1.02, 1);
});

test('cartons keep to their published sizes', () => {
  for (const { size } of SEEDS.flatMap((seed) => itemsOf(palletScene({ seed })))) {
    for (const [side, [least, most]] of [
      [size[0], CARTON_SIZES.length],
      [size[1], CARTON_SIZES.width],
    ]) {
      expect(side >= least && side <= most).toBe(true);
    }
    expect(CARTON_SIZES.heights).toContain(size[2]);
  }
});

test.each([binScene, palletScene, tagsScene])('both cameras see all of the work in %o', (make) => {
  for (let seed = 1; seed <= 50; seed++) {
    const { objects, worldFromCamera } = make({ seed });
    const corners = objects
      .filter((object) => object.role !== 'table')
      .flatMap((object) => pointsOf(object, [-0.5, 0.5]));
    const pixels = corners.flatMap((corner) =>
      [projectLeft, projectRight].map((project) => project(rig.camera, apply(invert(worldFromCamera), corner))),
    );
    expect(pixels.filter(([x, y]) => x < 0 || y < 0 || x > 159 || y > 119)).toEqual([]);
  }
});

test('the default exposure suits the bin, with and without the projector', () => {
  for (const lit of [false, true]) {
    const { right } = renderPair(binScene(), { rig, lit });
    expect(brightness(right)).toBeGreaterThan(80);
    expect(right.data.filter((value) => value === 255).length / right.data.length).toBeLessThan(0.01);
  }
});

test('the loop is 50 m long, closes, and stays inside the hall and clear of its crates', () => {
  const room = roomScene();
  const poses = Array.from({ length: 531 }, (_, i) => room.path((i * LOOP_SECONDS) / 530));
  const length = poses.slice(1).reduce((sum, pose, i) => sum + distance(pose.translation, poses[i].translation), 0);
  expect(length).toBeCloseTo(50, 0);
  expect(distance(poses[0].translation, poses[530].translation)).toBeLessThan(1e-9);
  expect(rotationAngle(poses[0].rotation, poses[530].rotation)).toBeLessThan(1e-9);
  for (let time = 0; time < LOOP_SECONDS; time += 5) {
    expect(renderTruth(room, { rig, time }).depth.data.every((z) => z > 0.8)).toBe(true);
  }
});

test('the blank stretch shows nothing but plain surfaces, and the moving object crosses the view', () => {
  const seen = ({ ids, objects }) => [...new Set(ids.data)].map((id) => objects[id]);
  const blank = renderTruth(roomScene({ blankStretch: true }), { rig, time: 17 });
  expect(new Set(seen(blank).map((object) => object.finish.kind))).toEqual(new Set(['plain']));
  const room = roomScene({ path: 'rest', movingObject: true });
  const roleInMiddle = (time) => {
    const { ids, objects } = renderTruth(room, { rig, time });
    return objects[ids.data[60 * 160 + 80]].role;
  };
  expect([0, 2].map(roleInMiddle)).toEqual(['mover', 'room']);
});

test.each(['loop', 'vibrating'])('integrating the exact IMU retraces the %s path', (name) => {
  const { path } = roomScene({ path: name });
  const truth = (time) => compose(path(time), invert(SIMULATED_IMU.imuFromLeft));
  const step = 0.001;
  let { rotation, translation } = truth(1);
  let velocity = scale(subtract(truth(1 + 1e-5).translation, truth(1 - 1e-5).translation), 1 / 2e-5);
  for (let i = 0; i < 6000; i++) {
    const { turnRate, acceleration } = exactImu(path, 1 + (i + 0.5) * step);
    const halfTurn = fromRotationVector(scale(turnRate, step / 2));
    const gained = scale(add(rotate(multiply(rotation, halfTurn), acceleration), [0, 0, -9.81]), step);
    translation = add(translation, scale(add(velocity, scale(gained, 0.5)), step));
    velocity = add(velocity, gained);
    rotation = multiply(multiply(rotation, halfTurn), halfTurn);
  }
  expect(distance(translation, truth(7).translation)).toBeLessThan(0.001);
  expect(rotationAngle(rotation, truth(7).rotation)).toBeLessThan(1e-5);
});

test('the IMU has the noise that it declares, and a bias', () => {
  const samples = imuSamples(roomScene({ path: 'rest' }).path, 10);
  const density = (key) =>
    rootMeanSquare(samples.slice(1).flatMap((sample, i) => subtract(sample[key], samples[i][key]))) /
    Math.sqrt(2 * 200);
  expect(density('turnRate') / SIMULATED_IMU.gyroNoise).toBeCloseTo(1, 1);
  expect(density('acceleration') / SIMULATED_IMU.accelNoise).toBeCloseTo(1, 1);
  expect(norm(centroid(samples.map((sample) => sample.turnRate)))).toBeGreaterThan(0.005);
});
