import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Odometry } from '../../src/dynamics/odometry/odometry.ts';
import {
  Equations,
  movePoint,
  movePose,
  project,
  triangulate,
  viewpoint,
} from '../../src/dynamics/odometry/projection.ts';
import { DEFAULT_SETTINGS } from '../../src/dynamics/odometry/settings.ts';
import { createRandom } from '../../src/geometry/random.ts';
import { rotationAngle, toDegrees } from '../../src/geometry/rotation.ts';
import { median } from '../../src/geometry/statistics.ts';
import { compose, IDENTITY } from '../../src/geometry/transform.ts';
import { distance, norm } from '../../src/geometry/vector.ts';
import { shrink } from '../../src/imaging/shrink.ts';
import { at, createRig, renderPair, roomScene } from '../../src/sources/simulator/index.ts';
import { covered, moved, rig, room, series, shoot } from './room.ts';

const start = (settings = {}, camera = rig.camera) => new Odometry(camera, { ...DEFAULT_SETTINGS, ...settings });
const walk = series(5, 0.2, 16).map((seconds) => shoot(seconds));
const endOfWalk = (odometry: Odometry) => walk.map((pair) => odometry.track(pair)).at(-1);
const errorAfterWalk = (odometry: Odometry) =>
  distance(endOfWalk(odometry).odometryFromCamera.translation, moved(5, 8).translation);

describe('stereo odometry', () => {
  test('follows a walk of 3 m to within 2 cm and 0.2°', () => {
    const { odometryFromCamera, stretch } = endOfWalk(start());
    expect(stretch).toBe(1);
    expect(distance(odometryFromCamera.translation, moved(5, 8).translation)).toBeLessThan(0.02);
    expect(toDegrees(rotationAngle(odometryFromCamera.rotation, moved(5, 8).rotation))).toBeLessThan(0.2);
  });

  test('notices a rig whose disparities are all a pixel off, and keeps its scale', () => {
    const odometry = start({}, { ...rig.camera, doffs: -1 });
    // The scene shows about 8 pixels of disparity, so the uncorrected error would be 40 cm.
    expect(errorAfterWalk(odometry)).toBeLessThan(0.08);
    expect(odometry.disparityCorrection).toBeCloseTo(1, 0);
  });

  test('obeys ncorner, nfeature, nkey and disprange', () => {
    const after = (settings) => {
      const odometry = start(settings);
      for (const pair of walk.slice(0, 6)) odometry.track(pair);
      return odometry;
    };
    expect(after({ ncorner: 60 }).counts.corners).toBe(60);
    expect(after({ nfeature: 70 }).counts.features).toBe(70);
    const observations = (nkey) => Math.max(...after({ nkey }).tracks.map(({ point }) => point.observations.length));
    expect([observations(1), observations(4)]).toEqual([2, 5]);
    // A range of 32 is 16 pixels at this width, which is 2 m.
    const near = (disprange) => {
      const odometry = start({ disprange });
      odometry.track(shoot(5, compose(room.path(5), at([0, 0.5, 0], [-0.3, 0, 0]))));
      return odometry.listFeatures().filter(({ depth }) => depth < 1.7).length;
    };
    expect(near(32)).toBe(0);
    expect(near(256)).toBeGreaterThan(20);
  });

  test('gives no pose for a covered lens, and carries on when the view comes back', () => {
    const odometry = start();
    odometry.track(walk[0]);
    expect([5.1, 5.2, 5.3].map((seconds) => odometry.track(covered(seconds)))).toEqual([
      undefined,
      undefined,
      undefined,
    ]);
    const fix = odometry.track(walk[2]);
    expect(fix.stretch).toBe(1);
    expect(distance(fix.odometryFromCamera.translation, moved(5, 5.4).translation)).toBeLessThan(0.01);
  });

  test('finds its features again after a jerk of 50° about the optical axis', () => {
    const odometry = start();
    const jerk = at([0.05, 0, 0], [0, 0.1, 0.87]);
    odometry.track(walk[0]);
    const fix = odometry.track(shoot(5.1, compose(room.path(5), jerk)));
    expect(fix.stretch).toBe(1);
    expect(toDegrees(rotationAngle(fix.odometryFromCamera.rotation, jerk.rotation))).toBeLessThan(0.2);
  });

  test('begins a new stretch for an unrelated view, and none for pure noise', () => {
    const [odometry, random] = [start(), createRandom(1)];
    const noise = () => ({ ...walk[0].left, data: walk[0].left.data.map(() => random.index(256)) });
    odometry.track(walk[0]);
    expect(odometry.track({ time: walk[1].time, left: noise(), right: noise() })).toBeUndefined();
    expect(odometry.track(shoot(30)).stretch).toBe(2);
  });

  test('stays put for a repeated frame, and copes with time that steps back', () => {
    const odometry = start();
    const [, once, again, back] = [walk[0], walk[1], walk[1], walk[0]].map(
      (pair) => odometry.track(pair).odometryFromCamera.translation,
    );
    expect(distance(once, again)).toBeLessThan(0.002);
    expect(norm(back)).toBeLessThan(0.005);
  });

  test('is not carried along by an object that crosses the view', () => {
    const [odometry, scene] = [start(), roomScene({ path: 'rest', movingObject: true })];
    const fixes = series(1.5, 0.1, 25).map((seconds) => odometry.track(shoot(seconds, scene.path(0), scene)));
    expect(Math.max(...fixes.map((fix) => norm(fix.odometryFromCamera.translation)))).toBeLessThan(0.005);
  });

  test('works on a large image at half size, and refuses a tiny one', () => {
    const large = createRig({ width: 1001, height: 701 });
    const odometry = start({}, large.camera);
    const pair = renderPair(room, { rig: large });
    const { depth } = odometry.track({ time: 0n, left: pair.left, right: pair.right });
    expect(odometry.camera.width).toBe(501);
    const truthAt = ({ x, y }) => pair.truth.depth.data[Math.floor(y * 701) * 1001 + Math.floor(x * 1001)];
    expect(depth / median(odometry.listFeatures().map(truthAt))).toBeCloseTo(1, 1);
    expect(() => start({}, { ...rig.camera, height: 40 })).toThrow('at least 96 pixels');
  });
});

test('shrinking averages, and repeats the edge of an image whose size does not divide', () => {
  const small = shrink(
    { width: 3, height: 3, channels: 1, data: Uint8Array.of(0, 10, 50, 20, 30, 70, 90, 100, 255) },
    2,
  );
  expect([small.width, small.height, ...small.data]).toEqual([2, 2, 15, 60, 95, 255]);
});

test('the equations of a sighting match numerical derivatives', () => {
  const numbers = (count, size) =>
    fc.array(fc.double({ min: -size, max: size, noNaN: true }), { minLength: count, maxLength: count });
  fc.assert(
    fc.property(numbers(6, 2), numbers(6, 0.2), numbers(3, 1), (first, step, [x, y, d]) => {
      const origin = movePose(IDENTITY, first);
      const pose = movePose(origin, step);
      const sighting = { pixel: [160 + 100 * x, 120 + 100 * y], disparity: 10 + 10 * d };
      const point = triangulate(rig.camera, origin, sighting);
      const equations = new Equations();
      equations.linearise(viewpoint(rig.camera, pose), point, sighting);
      equations.linearisePoint(viewpoint(rig.camera, pose), point);
      function seen(change: number[]) {
        const shifted = { ...point };
        movePoint(shifted, change.slice(6));
        const { pixel, disparity } = project(viewpoint(rig.camera, movePose(pose, change)), shifted);
        return [...pixel, disparity];
      }
      for (let unknown = 0; unknown < 9; unknown++) {
        const [ahead, behind] = [1e-6, -1e-6].map((size) => seen(new Array(9).fill(0).with(unknown, size)));
        for (let row = 0; row < 3; row++) {
          const analytic = unknown < 6 ? equations.byPose[6 * row + unknown] : equations.byPoint[3 * row + unknown - 6];
          expect(analytic).toBeCloseTo((ahead[row] - behind[row]) / 2e-6, 3);
        }
      }
    }),
    { numRuns: 30 },
  );
});
