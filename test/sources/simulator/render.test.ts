import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { backProject } from '../../../src/geometry/camera.ts';
import { projectRaw } from '../../../src/geometry/lens.ts';
import { toRadians } from '../../../src/geometry/rotation.ts';
import { mean, rootMeanSquare } from '../../../src/geometry/statistics.ts';
import { apply, compose, IDENTITY, invert } from '../../../src/geometry/transform.ts';
import { sample } from '../../../src/imaging/image.ts';
import {
  at,
  box,
  createRig,
  cylinder,
  expose,
  plain,
  plane,
  printed,
  renderLight,
  renderPair,
  renderTruth,
  sphere,
  textured,
} from '../../../src/sources/simulator/index.ts';
import { brightness, difference, residuals } from './measure.ts';

const SMALL = { width: 128, height: 96, focal: 1080 };
const PERFECT = { ...SMALL, noise: 0, gainDifference: 0 };
const sceneOf = (...objects) => ({ objects, worldFromCamera: IDENTITY });
const wall = (finish, depth = 1) => plane(at([0, 0, depth]), [9, 9], finish);
const within = (limit) => fc.integer({ min: -1000, max: 1000 }).map((n) => (n * limit) / 1000);
const SEEDED = { seed: 1, numRuns: 20 };

/** The centre of what is darker than the top left pixel. */
function darkCentre({ width, data }) {
  let [sum, x, y] = [0, 0, 0];
  data.forEach((value, i) => {
    sum += data[0] - value;
    x += (data[0] - value) * (i % width);
    y += (data[0] - value) * Math.floor(i / width);
  });
  return [x / sum, y / sum];
}

describe('geometry', () => {
  const squares = {
    printed: (pose) => printed(pose, ['#'], 0.015, 1),
    solid: (pose) => plane(pose, [0.015, 0.015], plain(0.1)),
  };

  test.each([
    ['printed', 0.005],
    ['solid', 0.02],
  ])('a %s square lies within %s px of its projection in both views, at any phase', (kind, limit) => {
    const rig = createRig({ ...PERFECT, baseline: 0.02 });
    const { left: lens, rightFromLeft } = rig.calibration;
    const check = (x, y, roll) => {
      const pose = at([x, y, 1], [0, 0, roll]);
      const light = renderLight(sceneOf(wall(plain(0.85), 1.1), squares[kind](pose)), { rig });
      for (const [image, view] of [
        [light.left, IDENTITY],
        [light.right, rightFromLeft],
      ]) {
        const [found, expected] = [darkCentre(image), projectRaw(lens, apply(view, pose.translation))];
        expect(Math.hypot(found[0] - expected[0], found[1] - expected[1])).toBeLessThan(limit);
      }
    };
    fc.assert(fc.property(within(0.01), within(0.01), fc.oneof(fc.constant(0), within(1)), check), SEEDED);
  });

  test('a distorting lens moves a mark in the corner to where the calibration says', () => {
    const rig = createRig({ width: 640, distortion: [-0.2, 0.05, 0.002, -0.001] });
    const pose = at([0.5, 0.35, 1]);
    const [x, y] = darkCentre(renderLight(sceneOf(printed(pose, ['#'], 0.01, 3)), { rig }).left);
    const expected = projectRaw(rig.calibration.left, pose.translation);
    expect(Math.hypot(x - expected[0], y - expected[1])).toBeLessThan(0.03);
    expect(rig.camera.cx + 0.5 * rig.camera.focal - x).toBeGreaterThan(15);
  });

  test('a tilt moves the rows of the right view, and the calibration does not know', () => {
    const rig = createRig({ ...PERFECT, baseline: 0.02, tilt: toRadians(0.3) });
    const light = renderLight(sceneOf(squares.printed(at([0, 0, 1]))), { rig });
    expect(darkCentre(light.right)[1] - darkCentre(light.left)[1]).toBeCloseTo(1080 * Math.tan(toRadians(0.3)), 2);
    expect(rig.calibration.rightFromLeft.rotation).toEqual([0, 0, 0, 1]);
  });

  const shapes = {
    box: [
      (pose) => box(pose, [0.06, 0.04, 0.02], plain()),
      ([x, y, z]) => Math.max(Math.abs(x) - 0.03, Math.abs(y) - 0.02, Math.abs(z) - 0.01),
    ],
    cylinder: [
      (pose) => cylinder(pose, 0.04, 0.06, plain()),
      ([x, y, z]) => Math.max(Math.hypot(x, y) - 0.02, Math.abs(z) - 0.03),
    ],
    sphere: [(pose) => sphere(pose, 0.06, plain()), (point) => Math.hypot(...point) - 0.03],
  };

  test.each(Object.keys(shapes))('the true depth of a %s is where each ray first enters it', (name) => {
    const [make, outside] = shapes[name];
    const rig = createRig({ width: 64, focal: 500 });
    const check = (turn) => {
      const pose = at([0.005, 0, 1], turn);
      const { depth, ids } = renderTruth(sceneOf(make(pose)), { rig });
      const gap = (i, z) => outside(apply(invert(pose), backProject(rig.camera, i % 64, Math.floor(i / 64), z)));
      const wrong = [...depth.data].filter((z, i) =>
        ids.data[i] === 0 ? !(Math.abs(gap(i, z)) < 1e-6 && gap(i, z - 1e-3) > 0) : !Number.isNaN(z) || gap(i, 1) < 0,
      );
      expect(wrong).toEqual([]);
      expect(ids.data).toContain(0);
    };
    fc.assert(fc.property(fc.tuple(within(2), within(2), within(2)), check), SEEDED);
  });

  test('both views of a slanted texture agree best at the true disparity', () => {
    const rig = createRig({ ...PERFECT, width: 256 });
    const scene = sceneOf(plane(at([0, 0, 1], [0.3, 0.5, 0]), [3, 3], textured(7)));
    const { left, right, truth } = renderPair(scene, { rig });
    const mismatch = (error) =>
      rootMeanSquare(
        [...left.data].flatMap((value, i) => {
          const x = (i % 256) - (1080 * 0.065) / truth.depth.data[i] - error;
          return x < 2 ? [] : [value - sample(right, x, Math.floor(i / 256))];
        }),
      );
    expect(mismatch(0)).toBeLessThan(Math.min(mismatch(-0.02), mismatch(0.02)));
    expect(mismatch(0)).toBeLessThan(2);
  });

  test('a rod one pixel and a half thick is unbroken', () => {
    const rod = cylinder(
      compose(at([0, 0, 1], [0, 0, 0.2]), at([0, 0, 0], [Math.PI / 2, 0, 0])),
      0.0014,
      1,
      plain(0.05),
    );
    const { left } = renderPair(sceneOf(wall(plain(0.8), 2), rod), { rig: createRig(PERFECT) });
    const shade = Array.from({ length: 96 }, (_, row) =>
      left.data.subarray(row * 128, row * 128 + 128).reduce((sum, value) => sum + left.data[0] - value, 0),
    );
    expect(Math.min(...shade) / Math.max(...shade)).toBeGreaterThan(0.85);
  });
});

describe('the sensor', () => {
  test.each([0.6, 1.5])('an edge is blurred by %s px and the area of a pixel', (blur) => {
    const scene = sceneOf(printed(at([0.0003, 0, 1]), ['#.'], 1));
    const row = [...renderLight(scene, { rig: createRig({ ...PERFECT, blur }) }).left.data.subarray(0, 128)];
    const steps = row.slice(1).map((value, x) => (value - row[x]) / (row[127] - row[0]));
    const moment = (power) => steps.reduce((sum, step, x) => sum + step * x ** power, 0);
    // Taking differences adds a second pixel's width.
    expect(Math.sqrt(moment(2) - moment(1) ** 2 - 2 / 12)).toBeCloseTo(blur, 1);
  });

  const rig = createRig({ width: 333, height: 251 });
  const light = renderLight(sceneOf(wall(plain(0.4))), { rig });
  const clean = expose(light, { ...rig, noise: 0 });

  test('noise is 2 grey levels, independent between pixels, views and frames', () => {
    const [first, second] = [1, 2].map((noiseSeed) => expose(light, rig, { noiseSeed }));
    const centred = (values, middle = mean(values)) => values.map((value) => value - middle);
    const noise = centred(residuals(first.left, clean.left));
    const correlation = (other) => mean(other.map((value, i) => value * noise[i])) / 4;
    expect(rootMeanSquare(noise)).toBeCloseTo(2, 1);
    const shifted = [1, 4, 16, 333].map((lag) => noise.slice(lag));
    for (const other of [residuals(first.right, clean.right), residuals(second.left, clean.left), ...shifted]) {
      expect(Math.abs(correlation(centred(other)))).toBeLessThan(0.015);
    }
    expect(difference(expose(light, rig, { noiseSeed: 1 }).left, first.left)).toBe(0);
  });

  test('the right view is 5 % brighter, gain amplifies noise, and too much light saturates', () => {
    const pair = expose(light, rig);
    expect(brightness(pair.right) / brightness(pair.left)).toBeCloseTo(1.05, 3);
    expect(difference(expose(light, rig, { exposure: 0.00125, gain: 12.04 }).left, clean.left)).toBeCloseTo(8, 0);
    expect(new Set(expose(light, rig, { exposure: 0.02, gain: 18 }).left.data)).toEqual(new Set([255]));
  });
});

describe('the projector', () => {
  const rig = createRig({ ...PERFECT, width: 256 });

  test('its dots stick to the surface, so both views see the same ones', () => {
    const disparity = 60;
    const { left, right } = renderPair(sceneOf(wall(plain(), (1080 * 0.065) / disparity)), { rig, lit: true });
    const mismatch = (shift) =>
      rootMeanSquare([...left.data].flatMap((value, i) => (i % 256 > 70 ? [value - right.data[i - shift]] : [])));
    expect(mismatch(disparity)).toBeLessThan(0.5);
    expect(mismatch(disparity + 5)).toBeGreaterThan(10);
  });

  test('a post casts a shadow on the side away from it', () => {
    const scene = sceneOf(wall(plain()), plane(at([0, 0, 0.5]), [0.02, 1], plain()));
    const [unlit, lit] = [false, true].map((on) => renderPair(scene, { rig, lit: on }).left);
    const added = (from, to) => Math.max(...residuals(lit, unlit).filter((_, i) => i % 256 >= from && i % 256 < to));
    // The post covers columns 106 to 149, and its shadow falls 35 px further left.
    expect(added(76, 102)).toBe(0);
    expect(added(153, 180)).toBeGreaterThan(30);
  });
});
