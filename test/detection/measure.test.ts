import { expect, test } from 'vitest';
import { measureDepth, rowsOf } from '../../src/detection/measure.ts';

const camera = { width: 2, height: 3, focal: 100, cx: 0.5, cy: 1, baseline: 0.1, doffs: 0 };
const map = { camera, width: 2, height: 3, disparity: Float32Array.of(5, 5, 10, 1 / 32, Number.NaN, 20) };
const lowerRows = { left: 0, top: 1, right: 2, bottom: 3 };

test('a stray pixel near infinity counts as invalid, and leaves the mean alone', () => {
  expect(measureDepth(map, lowerRows, { x: 0, y: 0 }).overall).toEqual({
    coverage: 0.5,
    points: { nearest: [0.0025, 0.005, 0.5], farthest: [-0.005, 0, 1], mean: [0, 0.00375, 0.75] },
  });
});

test('the rows cut out for a worker measure the same as the whole map', () => {
  expect(measureDepth(...rowsOf(map, lowerRows), { x: 2, y: 2 })).toEqual(measureDepth(map, lowerRows, { x: 2, y: 2 }));
});
