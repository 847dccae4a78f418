import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Neighbours } from '../../src/calibration/board/neighbours.ts';

test('a search visits every point in its sector, and none twice', () => {
  const point = fc.record({ x: fc.nat(6390).map((n) => n / 10), y: fc.nat(4790).map((n) => n / 10) });
  const cloud = fc.array(point, { maxLength: 600, size: 'max' });
  fc.assert(
    fc.property(cloud, point, fc.nat(900), fc.nat(628), (points, apex, reach, angle) => {
      const axis = [Math.cos(angle / 100), Math.sin(angle / 100)];
      const visited = [];
      const neighbours = new Neighbours(points, { width: 640, height: 480 });
      neighbours.search({ apex, axis, minCosine: 0.9, reach: () => reach }, (index) => visited.push(index));
      const missed = points.filter(({ x, y }, index) => {
        const [dx, dy] = [x - apex.x, y - apex.y];
        const length = Math.hypot(dx, dy);
        return length <= reach && dx * axis[0] + dy * axis[1] >= 0.9 * length && !visited.includes(index);
      });
      expect(missed).toEqual([]);
      expect(new Set(visited).size).toBe(visited.length);
    }),
  );
});
