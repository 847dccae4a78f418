import fc from 'fast-check';
import { expect, it } from 'vitest';
import { createRandom } from '../../src/geometry/random.ts';
import { sample } from '../../src/imaging/image.ts';
import { createRemapper, FRACTION_ONE } from '../../src/stereo/remapper.ts';

it('the remapping kernel agrees with plain bilinear interpolation, and is black outside', () => {
  const side = fc.integer({ min: 2, max: 20 });
  fc.assert(
    fc.property(side, side, fc.integer(), (width, height, seed) => {
      const random = createRandom(seed);
      const { map, remap } = createRemapper(width, height);
      const places = Array.from(map.corner, (_, at) => {
        const [column, row] = [random.index(width - 1), random.index(height - 1)];
        const [across, down] = [random.index(FRACTION_ONE + 1), random.index(FRACTION_ONE + 1)];
        const isOutside = random.index(10) === 0;
        map.corner[at] = isOutside ? width * height : row * width + column;
        map.fraction[at] = across | (down << 8);
        return isOutside ? undefined : [column + across / FRACTION_ONE, row + down / FRACTION_ONE];
      });
      for (const channels of [3, 1] as const) {
        const data = new Uint8Array(width * height * channels).map(() => random.index(256));
        const planes = [0, 1, 2].map((channel) => ({
          width,
          height,
          data: data.filter((_, at) => at % channels === channel),
        }));
        const misses = Array.from(remap({ width, height, channels, data }).data, (value, at) => {
          const place = places[Math.floor(at / channels)];
          return Math.abs(value - (place ? sample(planes[at % channels], place[0], place[1]) : 0));
        });
        expect(Math.max(...misses)).toBeLessThan(0.51);
      }
    }),
  );
});
