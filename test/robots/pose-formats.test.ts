import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { builtInCatalogue } from '../../cli/cell/catalogue.ts';
import { findPoseFormat } from '../../src/gateway/catalogue.ts';
import { type EulerOrder, fromEuler } from '../../src/geometry/euler.ts';
import { decodePose, encodePose } from '../../src/geometry/pose-format.ts';
import { normalizeQuat, rotationAngle, toDegrees } from '../../src/geometry/rotation.ts';

const catalogue = await builtInCatalogue();
const POSITION = [0.4125, -0.23025, 0.655] as const;

// Computed with SciPy: general, large angles, Z-Y-X gimbal lock, tool down, a slanted half turn, X-Y-Z gimbal lock.
const ROTATIONS = [
  [0.03813458, 0.18930786, 0.23929834, 0.95154852],
  [0.3873701, -0.85721641, -0.0101579, 0.33914783],
  [-0.24184476, 0.66446302, 0.24184476, 0.66446302],
  [1, 0, 0, 0],
  [0.6, -0.8, 0, 0],
  [0.15304592, -0.69034553, -0.15304592, 0.69034553],
] as const;
const X_FIRST = '10 20 30 | 160 -35 -125 | 0 90 40 | 180 0 0 | 180 0 -106.2602 | 90 -65 -90';
const ZYZ = '2.7268 22.2687 25.5056 | -157.3977 140.3315 153.9666 | 40 90 0 | 180 180 0 | 73.7398 180 0 | -180 90 155';
const FIELDS = {
  abb: `0.951549 0.038135 0.189308 0.239298 | 0.339148 0.38737 -0.857216 -0.010158 | 0.664463 -0.241845 0.664463 0.241845
    | 0 1 0 0 | 0 0.6 -0.8 0 | 0.690346 0.153046 -0.690346 -0.153046`,
  doosan: ZYZ,
  fanuc: X_FIRST,
  kawasaki: ZYZ,
  kuka: '30 20 10 | -125 -35 160 | 40 90 0 | 0 0 180 | -106.2602 0 180 | -90 -65 90',
  mitsubishi: X_FIRST,
  staubli: '-1.1161 22.2422 28.4518 | 162.3218 -36.1085 125.5606 | -90 50 90 | 180 0 0 | 180 0 106.2602 | 25 -90 0',
  techman: X_FIRST,
  ur: `0.077525 0.384852 0.486479 | 1.008671 -2.232102 -0.02645 | -0.546277 1.500883 0.546277 | 3.141593 0 0
    | 1.884956 -2.513274 0 | 0.342202 -1.543573 -0.342202`,
  yaskawa: X_FIRST,
};

it('has vectors for every brand', () => {
  expect(catalogue.robots.map(({ name }) => name)).toEqual(Object.keys(FIELDS));
});

describe.each(Object.entries(FIELDS))('%s', (brand, table) => {
  const format = findPoseFormat(catalogue, brand);
  const position = brand === 'ur' ? POSITION : [412.5, -230.25, 655];
  const rows = table.split('|').map((row) => row.trim().split(' ').map(Number));

  it.each([1, 2, 3, 4, 5, 6])('reads and writes V%i', (vector) => {
    const [fields, rotation] = [rows[vector - 1], normalizeQuat(ROTATIONS[vector - 1])];
    const read = decodePose(format, [...position, ...fields]);
    expect(read.translation).toEqual(POSITION.map((each) => expect.closeTo(each, 9)));
    expect(toDegrees(rotationAngle(read.rotation, rotation))).toBeLessThan(0.001);

    // 180 and -180 are one angle, as q and -q are one rotation.
    const written = encodePose(format, { translation: POSITION, rotation });
    const canonical = (value) => (Math.abs(value + 180) < 0.001 ? 180 : value);
    expect(written.map(canonical)).toEqual([...position, ...fields].map((each) => expect.closeTo(canonical(each), 3)));
  });

  it('keeps the rotation at and near every singularity, through six decimals', () => {
    const angle = fc.double({ min: -Math.PI, max: Math.PI, noNaN: true });
    const near = fc
      .tuple(fc.integer({ min: -2, max: 2 }), fc.constantFrom(-1, 0, 1), fc.integer({ min: 2, max: 12 }))
      .map(([quarters, side, digits]) => (quarters * Math.PI) / 2 + side * 10 ** -digits);
    const order = fc.constantFrom<EulerOrder>('ZYX', 'XYZ', 'ZYZ');
    fc.assert(
      fc.property(order, fc.oneof(angle, near), near, fc.oneof(angle, near), (axes, ...angles) => {
        const rotation = fromEuler(axes, angles);
        const sent = encodePose(format, { translation: POSITION, rotation }).map((each) => Number(each.toFixed(6)));
        expect(toDegrees(rotationAngle(decodePose(format, sent).rotation, rotation))).toBeLessThan(0.0005);
      }),
      { numRuns: 500 },
    );
  });
});
