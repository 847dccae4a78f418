import { existsSync, readdirSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { Crew } from '../../src/stereo/crew.ts';
import { Workers } from '../../src/workers/workers.ts';
import { paint } from './support/layers.ts';
import { requestFor } from './support/matching.ts';

const quiet = { debug() {}, info() {}, warn() {}, error() {} };

describe('the matcher’s threads', () => {
  it.skipIf(!existsSync('/proc/self/task'))('end with their lane', async () => {
    const countThreads = () => readdirSync('/proc/self/task').length;
    const workers = new Workers(quiet);
    const tasks = workers.lane('stereo').module<typeof import('../../src/stereo/tasks.ts')>('src/stereo/tasks.ts');
    const { pair } = paint({ width: 128, height: 96, layers: [{ disparity: 9 }] });
    const { depth } = await tasks.match(requestFor(pair, {}, { threads: 4 }));
    expect(depth.disparity[48 * 128 + 64]).toBeCloseTo(9, 0);
    const working = countThreads();
    await workers.close();
    await expect.poll(countThreads).toBeLessThanOrEqual(working - 4);
  });

  it('report a task that traps, without hanging, and then work on', async () => {
    const crew = new Crew();
    await crew.resize(2);
    const outOfBounds = { name: 'search', args: [2 ** 31 - 64, 0, 16] } as const;
    expect(() => crew.run([[outOfBounds, outOfBounds], [outOfBounds]], 1024, 16)).toThrow('the stereo kernel failed');
    expect(() => crew.run([[]], 1024, 16)).not.toThrow();
    await crew.resize(1);
  });
});
