import fc from 'fast-check';
import { expect, test } from 'vitest';
import { alignPoints } from '../../src/geometry/alignment.ts';
import { fromEuler, toEuler } from '../../src/geometry/euler.ts';
import { applyHomography, fitHomography } from '../../src/geometry/homography.ts';
import { minimize } from '../../src/geometry/least-squares.ts';
import { projectRaw, unprojectRaw } from '../../src/geometry/lens.ts';
import { fromMatrix, fromRotationVector, rotationAngle, toMatrix, toRadians } from '../../src/geometry/rotation.ts';
import { quantile } from '../../src/geometry/statistics.ts';
import { apply, compose, invert } from '../../src/geometry/transform.ts';
import { distance, norm } from '../../src/geometry/vector.ts';

const between = (min, max) => fc.double({ min, max, noNaN: true });
const vector = fc.tuple(between(-3, 3), between(-3, 3), between(-3, 3));
const transform = fc.record({ rotation: vector.map(fromRotationVector), translation: vector });
const ORDERS = ['XYZ', 'XZY', 'YXZ', 'YZX', 'ZXY', 'ZYX', 'XYX', 'XZX', 'YXY', 'YZY', 'ZXZ', 'ZYZ'];

test('Z-Y-X angles of 30, 20 and 10 degrees give the quaternion that SciPy gives', () => {
  const expected = [0.03813458, 0.18930786, 0.23929834, 0.95154852];
  expect(rotationAngle(fromEuler('ZYX', [30, 20, 10].map(toRadians)), expected)).toBeLessThan(1e-7);
});

test.each(ORDERS)('%s angles keep the rotation, in and near gimbal lock too', (order) => {
  const nearLock = fc
    .tuple(fc.integer({ min: -2, max: 2 }), between(-1e-5, 1e-5))
    .map(([n, d]) => (n * Math.PI) / 2 + d);
  fc.assert(
    fc.property(between(-4, 4), fc.oneof(between(-4, 4), nearLock), between(-4, 4), (...angles) => {
      const rotation = fromEuler(order, angles);
      expect(rotationAngle(fromEuler(order, toEuler(order, rotation)), rotation)).toBeLessThan(2e-6);
    }),
  );
});

test('matrices, inverses and point alignment agree with the transform they came from', () => {
  const points = [
    [0, 0, 0],
    [1, 0, 0],
    [0, 2, 0],
    [1, 1, 0],
  ];
  fc.assert(
    fc.property(transform, (motion) => {
      expect(rotationAngle(fromMatrix(toMatrix(motion.rotation)), motion.rotation)).toBeLessThan(1e-9);
      expect(norm(compose(motion, invert(motion)).translation)).toBeLessThan(1e-9);
      const found = alignPoints(
        points,
        points.map((point) => apply(motion, point)),
      );
      expect(distance(apply(found, [1, 2, 3]), apply(motion, [1, 2, 3]))).toBeLessThan(1e-7);
    }),
  );
});

test.each([
  ['radtan', [-0.28, 0.07, 2e-4, 2e-5]],
  ['fisheye', [0.02, -0.01, 0.003, 0]],
])('a %s lens is inverted across the image', (model, distortion) => {
  const camera = { width: 752, height: 480, fx: 458, fy: 457, cx: 367, cy: 248, model, distortion };
  fc.assert(
    fc.property(between(0, 751), between(0, 479), (x, y) => {
      const [u, v] = projectRaw(camera, unprojectRaw(camera, [x, y]));
      expect(Math.hypot(u - x, v - y)).toBeLessThan(1e-6);
    }),
  );
});

test('a homography is recovered from four corners', () => {
  const truth = [40, 3, 100, -2, 38, 200, 0.01, 0.02, 1];
  const corners = [
    [0, 0],
    [8, 0],
    [8, 8],
    [0, 8],
  ];
  const found = fitHomography(
    corners,
    corners.map(([x, y]) => applyHomography(truth, x, y)),
  );
  expect(applyHomography(found, 3, 5)[0]).toBeCloseTo(applyHomography(truth, 3, 5)[0], 6);
});

test("least squares finds the bottom of Rosenbrock's valley", () => {
  const { parameters } = minimize(([x, y]) => [10 * (y - x * x), 1 - x], [-1.2, 1], 200);
  expect(parameters).toEqual([expect.closeTo(1, 5), expect.closeTo(1, 5)]);
});

test('quantiles interpolate, and an empty list has none', () => {
  expect([quantile([4, 1, 3, 2], 0.5), quantile([4, 1], 1), quantile([], 0.5), quantile([], 0)]).toEqual([
    2.5,
    4,
    Number.NaN,
    Number.NaN,
  ]);
});
