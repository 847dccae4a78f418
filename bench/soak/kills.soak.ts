import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { createRandom } from '../../src/geometry/random.ts';
import { type RunningCell, startCell } from '../../test/support/cell.ts';
import { printTable } from '../table.ts';

const KILLS = 200;
const CONFIG = { source: { type: 'simulator', width: 160 } };

/** A counter kept in one of the stored documents. */
interface Store {
  write(cell: RunningCell, value: number): Promise<unknown>;
  read(cell: RunningCell): Promise<number>;
}

const STORES: Store[] = [
  {
    write: (cell, value) =>
      cell.rest(`/pipelines/0/nodes/rc_stereomatching/parameters?maxdepth=${1 + value / 1e4}`, 'PUT'),
    read: async (cell) => Math.round(((await cell.get('rc_stereomatching', 'maxdepth')) - 1) * 1e4),
  },
  {
    write: (cell, value) =>
      cell.rest('/jobs/1', 'PUT', { name: String(value), node: 'rc_iocontrol', service: 'get_io_values' }),
    read: async (cell) => Number((await cell.rest('/jobs/1')).name),
  },
  {
    async write(cell, value) {
      const region_of_interest = {
        id: 'a',
        type: 'SPHERE',
        sphere: { radius: 1 + value / 1e4 },
        pose_frame: 'camera',
        pose: { position: { x: 0, y: 0, z: 1 }, orientation: { x: 0, y: 0, z: 0, w: 1 } },
      };
      assert((await cell.call('rc_roi_db', 'set_region_of_interest', { region_of_interest })).return_code.value >= 0);
    },
    read: async (cell) =>
      Math.round(
        ((await cell.call('rc_roi_db', 'get_regions_of_interest')).regions_of_interest[0].sphere.radius - 1) * 1e4,
      ),
  },
];

/** Kills the gateway while three clients save without pause. Each restart must have every acknowledged value. */
export default async function kills(): Promise<void> {
  const random = createRandom(1);
  let cell = await startCell(CONFIG);
  const acknowledged = STORES.map(() => 0);
  await Promise.all(STORES.map((store) => store.write(cell, 0)));
  let unacknowledged = 0;
  for (let kill = 0; kill < KILLS; kill++) {
    await Promise.all(STORES.map((store, index) => store.write(cell, ++acknowledged[index])));
    const writers = Promise.allSettled(
      STORES.map(async (store, index) => {
        for (;;) {
          await store.write(cell, acknowledged[index] + 1);
          acknowledged[index]++;
        }
      }),
    );
    await sleep(random.uniform(2, 40));
    await cell.stop('SIGKILL');
    await writers;
    cell = await startCell(CONFIG, { folder: cell.folder });
    assert.deepEqual(cell.banner.problems, []);
    for (const [index, store] of STORES.entries()) {
      // The save in flight may have reached the disk without its reply.
      const ahead = (await store.read(cell)) - acknowledged[index];
      assert(
        ahead === 0 || ahead === 1,
        `after kill ${kill}, store ${index} is ${ahead} from its last acknowledged value`,
      );
      unacknowledged += ahead;
    }
  }
  const saves = acknowledged.reduce((sum, count) => sum + count);
  printTable(
    'SIGKILL during saves; every restart had the last acknowledged state',
    ['Kills', 'Acknowledged saves', 'Saves on disk whose reply was cut off'],
    [[KILLS, saves, unacknowledged]],
  );
}
