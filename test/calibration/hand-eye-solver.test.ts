import { describe, expect, test } from 'vitest';
import { calibrateHandEye } from '../../src/calibration/hand-eye/calibrate.ts';
import { fromEuler, toEuler } from '../../src/geometry/euler.ts';
import { rotationAngle, toDegrees, toRadians } from '../../src/geometry/rotation.ts';
import { compose, invert } from '../../src/geometry/transform.ts';
import { distance, scale } from '../../src/geometry/vector.ts';
import { at } from '../../src/sources/simulator/index.ts';
import { inventPoses } from './support/robot-poses.ts';

const SEEDS = [1, 2, 3, 4, 5];
const change = (key, by) => (samples) => samples.map((each) => ({ ...each, [key]: by(each[key]) }));
const flange = (by) => change('baseFromFlange', by);
const target = (by) => change('cameraFromTarget', by);
const times = (factor) => (pose) => ({ ...pose, translation: scale(pose.translation, factor) });
const reread = (by) => (pose) => ({ ...pose, rotation: by(pose.rotation) });

describe.each([
  ['a camera on the robot', true],
  ['a fixed camera', false],
])('%s', (_, robotMounted) => {
  const setup = { robotMounted, maxReach: 1 };
  const invent = (options) => inventPoses({ robotMounted, ...options });

  function expectNear(result, camera, metres) {
    expect(result.cause).toBeUndefined();
    expect(distance(result.camera.translation, camera.translation)).toBeLessThan(metres);
    expect(toDegrees(rotationAngle(result.camera.rotation, camera.rotation))).toBeLessThan(100 * metres);
  }

  test.each([
    ['exact poses', { noise: 0 }, 1e-6],
    ['eight poses', {}, 0.002],
    ['four poses', { count: 4, noise: 0.00005 }, 0.002],
    ['many noisy poses', { count: 40, noise: 0.003 }, 0.012],
    ['tilts of ten degrees', { count: 20, turn: [0.17, 0.17, 0.17] }, 0.003],
    ['half turns of the wrist', { turn: [0.4, 0.4, 3.1] }, 0.002],
  ])('is calibrated from %s, with none left out', (_, options, metres) => {
    for (const seed of SEEDS) {
      const { samples, camera } = invent({ seed, ...options });
      const result = calibrateHandEye(samples, setup);
      expectNear(result, camera, metres);
      expect(result.poses.every(({ used }) => used)).toBe(true);
    }
  });

  test('on a four-axis robot is calibrated with the given offset, and not about another axis', () => {
    for (const seed of SEEDS) {
      const { samples, camera, carried } = invent({ seed, turn: [0, 0, 1.5] });
      const fourAxis = { axis: 2, offset: carried.translation[2] };
      expectNear(calibrateHandEye(samples, { ...setup, fourAxis }), camera, 0.003);
      expect(calibrateHandEye(samples, { ...setup, fourAxis: { ...fourAxis, axis: 0 } }).cause).toMatch(/z is nearest/);
      expect(calibrateHandEye(flange(invert)(samples), { ...setup, fourAxis }).cause).toMatch(/mounting/);
      expect(calibrateHandEye(invent({ seed }).samples, { ...setup, fourAxis }).reason).toBe('notFourAxis');
      const onTheSpot = invent({ seed, turn: [0, 0, 1.5], shift: 0 }).samples;
      expect(calibrateHandEye(onTheSpot, { ...setup, fourAxis }).cause).toMatch(/on the spot/);
    }
  });

  test.each([
    ['three poses', { count: 3 }, /too few/],
    ['nearly equal poses', { turn: [0.01, 0.01, 0.01], shift: 0.003 }, /nearly equal/],
    ['translations only', { turn: [0, 0, 0] }, /translations only/],
    ['one rotation axis', { turn: [0, 0.8, 0] }, /one rotation axis/],
  ])('is refused with %s', (_, options, cause) => {
    for (const seed of SEEDS)
      expect(calibrateHandEye(invent({ seed, ...options }).samples, setup).cause).toMatch(cause);
  });

  test.each([
    ['flange millimetres as metres', flange(times(1000)), /flange.*millimetres given as metres/],
    ['target millimetres as metres', target(times(1000)), /target.*millimetres given as metres/],
    ['metres as millimetres', flange(times(0.001)), /metres given as millimetres/],
    ['w first', flange(reread(([x, y, z, w]) => [w, x, y, z])), /convention: the flange.*w first/],
    ["the target's w first", target(reread(([x, y, z, w]) => [w, x, y, z])), /convention: the target.*w first/],
    [
      'angles in the opposite order',
      flange(reread((q) => fromEuler('ZYX', toEuler('ZYX', q).toReversed()))),
      /convention/,
    ],
    ['radians as degrees', flange(reread((q) => fromEuler('ZYX', toEuler('ZYX', q).map(toRadians)))), /radians/],
    ['Z-Y-Z angles as Z-Y-X', flange(reread((q) => fromEuler('ZYX', toEuler('ZYZ', q)))), /convention/],
    ['inverted flange poses, or the wrong mounting', flange(invert), /mounting or inverted/],
    ['inverted target poses', target(invert), /mounting or inverted/],
    ['a board of half the size', target(times(0.5)), /board size.* (2$|2\.0|1\.9)/],
    [
      'rows that are out of step',
      (all) => all.map((each, n) => ({ ...each, baseFromFlange: all.at(n - 1).baseFromFlange })),
      /fit/,
    ],
  ])('is refused with %s, and the cause is named', (_, spoil, cause) => {
    for (const seed of SEEDS) {
      const refusal = calibrateHandEye(spoil(invent({ seed }).samples), setup);
      expect(refusal.cause, `seed ${seed}`).toMatch(cause);
      expect(refusal.cause.length).toBeLessThan(160);
    }
  });

  test('is no quiet success when the wrong mounting and inverted poses cancel in the residual', () => {
    const { samples } = invent({});
    const otherMounting = { ...setup, robotMounted: !robotMounted };
    expect(calibrateHandEye(flange(invert)(samples), otherMounting).cause).toMatch(/beyond the limit of 1 m/);
    // Camera and target have only exchanged their roles, which no distance gives away.
    expect(calibrateHandEye(target(invert)(samples), otherMounting).warnings.join()).toMatch(/behind the camera/);
  });

  test('names the poses that were sent before the robot arrived, and is calibrated without them', () => {
    for (const seed of SEEDS) {
      const { samples, camera } = invent({ seed, count: 10 });
      const early = (each) => ({
        ...each,
        baseFromFlange: compose(each.baseFromFlange, at([0.02, 0, 0], [0, 0.05, 0])),
      });
      const result = calibrateHandEye(samples.with(2, early(samples[2])).with(6, early(samples[6])), setup);
      expectNear(result, camera, 0.002);
      expect(result.poses.filter(({ used }) => !used).map(({ name }) => name)).toEqual(['pose 3', 'pose 7']);
      expect(result.warnings.join()).toMatch(/pose 3 does not fit the others .* left out/);
    }
  });
});
