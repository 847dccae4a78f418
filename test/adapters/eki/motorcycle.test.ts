import { describe, expect, it } from 'vitest';
import { readPfm } from '../../../src/imaging/pfm.ts';
import { startCell } from '../../support/cell.ts';
import { KukaController } from '../../support/kuka-controller.ts';
import { data, dataPath, lacks } from '../../support/needs.ts';

// From the pair's calib.txt.
const [FOCAL, BASELINE, DOFFS] = [999.421, 0.193001, 32.778];
const SIDE = 24;

/** Every patch of a grid whose true depth is whole and varies by under 2 %. The first columns have no right view. */
function smoothPatches() {
  const { width, height, data: disparity } = readPfm(dataPath('stereo/Motorcycle/disp0GT.pfm'));
  const patches = [];
  for (let top = 0; top + SIDE <= height; top += SIDE) {
    for (let left = 3 * SIDE; left + SIDE <= width; left += SIDE) {
      const depths = Array.from({ length: SIDE * SIDE }, (_, n) => {
        const at = (top + Math.floor(n / SIDE)) * width + left + (n % SIDE);
        return (FOCAL * BASELINE) / (disparity[at] + DOFFS);
      });
      const depth = depths.reduce((sum, each) => sum + each) / depths.length;
      if (Math.max(...depths) - Math.min(...depths) < 0.02 * depth) patches.push({ left, top, depth });
    }
  }
  return patches.filter(({ depth }) => depth > 0);
}

describe.skipIf(lacks(data('stereo/Motorcycle')))('a KUKA program and a REST client on the Motorcycle pair', () => {
  it('measure the same depth, within 1 % of the ground truth on smooth patches', async () => {
    const cell = await startCell({
      source: { type: 'recording', path: dataPath('stereo/Motorcycle') },
      nodes: { rc_stereomatching: { quality: 'Full' } },
      interfaces: { eki: { port: 0 } },
    });
    const kuka = await KukaController.commission(cell);
    const patches = smoothPatches();
    expect(patches).toHaveLength(64);

    const errors = [];
    for (const [index, { left, top, depth }] of patches.entries()) {
      const region = { offset_x: left, offset_y: top, width: SIDE, height: SIDE };
      // The first few are each matched anew; that all are adds only time.
      const data_acquisition_mode = index < 3 ? 'CAPTURE_NEW' : 'USE_LAST';
      const reply = await kuka.call('rc_measure-measure_depth', {
        'args/pose_frame': 'camera',
        'args/data_acquisition_mode': data_acquisition_mode,
        ...Object.fromEntries(
          Object.entries(region).map(([key, each]) => [`args/region_of_interest_2d/@${key}`, each]),
        ),
      });
      const { overall } = await cell.call('rc_measure', 'measure_depth', {
        pose_frame: 'camera',
        region_of_interest_2d: region,
        data_acquisition_mode,
      });
      expect(reply.get('res/overall/@coverage')).toBeCloseTo(overall.coverage, 5);
      const overEki = reply.get('res/overall/mean_z/@z');
      expect(overEki).toBeCloseTo(overall.mean_z.z, 5);
      errors.push({ left, top, coverage: overall.coverage, error: Math.abs(overEki / depth - 1) });
    }
    expect(errors.filter(({ error }) => error > 0.01)).toEqual([]);
  });
});
