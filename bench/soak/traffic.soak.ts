import assert from 'node:assert/strict';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { createRandom } from '../../src/geometry/random.ts';
import { median } from '../../src/geometry/statistics.ts';
import { type RunningCell, startCell } from '../../test/support/cell.ts';
import { defaultCellConfig, metric } from '../../test/support/default-cell.ts';
import { printTable } from '../table.ts';
import { connectors, type JobReply, type SoakClient } from './clients.ts';

const TOTAL = Number(process.env.SOAK_REQUESTS ?? 100_000);
const SAMPLES = 40;
const SHARES = { vanish: 0.01, job: 0.5, fresh: 0.05 };
/** Job N measures N cells in a row, so a reply shows which job it belongs to. Job 100 + N does so on a new pair. */
const KINDS = 8;
const FRESH = 100;
/** The collector's saw-tooth stays well below this. */
const MAX_GROWTH = 1.1;

function jobs(): Record<number, object> {
  const job = (x: number, data_acquisition_mode: string): object => ({
    node: 'rc_measure',
    service: 'measure_depth',
    args: { pose_frame: 'camera', cell_count: { x, y: 1 }, data_acquisition_mode },
    selected_return: 'cells.mean_z',
  });
  const kinds = Array.from({ length: KINDS }, (_, index) => index + 1);
  return Object.fromEntries(
    kinds.flatMap((x) => [
      [x, job(x, 'USE_LAST')],
      [FRESH + x, job(x, 'CAPTURE_NEW')],
    ]),
  );
}

function requireOwnReply({ count, position: [x, , z] }: JobReply, cells: number, focal: number): void {
  assert.equal(count, cells);
  const firstCentre = (0.5 / cells - 0.5) / focal;
  assert(Math.abs(x / z - firstCentre) < 1e-4, `the pose ${x}, ${z} is not that of the first of ${cells} cells`);
}

async function resources(cell: RunningCell): Promise<number[]> {
  const bytes = await Promise.all(
    ['process_resident_memory_bytes', 'nodejs_heap_size_used_bytes'].map((name) => metric(cell, name)),
  );
  const count = (folder: string): number => readdirSync(`/proc/${cell.process.pid}/${folder}`).length;
  return [...bytes.map((each) => each / 1e6), count('fd'), count('task')];
}

/** Jobs and requests over all interfaces of the default cell at once, with clients that vanish at random. */
export default async function traffic(): Promise<void> {
  const cell = await startCell({ ...defaultCellConfig(), source: { type: 'simulator', width: 640 }, jobs: jobs() });
  // Unlit, the plain mat can give stray far pixels, and with them a mean beyond the 2.1 m that GRI carries.
  await cell.set('rc_stereomatching', { maxdepth: 2 });
  const focal = Number((await cell.status('rc_camera')).focal);
  await cell.job(FRESH + 1);
  let datagrams = 0;
  const receiver = createSocket('udp4', () => datagrams++).unref();
  await once(receiver.bind(0, '127.0.0.1'), 'listening');
  await cell.rest('/datastreams/imu', 'PUT', { destination: [`127.0.0.1:${receiver.address().port}`] });

  let done = 0;
  const samples: number[][] = [];
  async function drive(
    [name, connect]: [string, () => Promise<SoakClient>],
    seed: number,
  ): Promise<(string | number)[]> {
    const random = createRandom(seed);
    const counts = { jobs: 0, requests: 0, drops: 0 };
    let client = await connect();
    for (let turn = 0; done < TOTAL; turn++) {
      const [dice, cells] = [random.uniform(), 1 + (turn % KINDS)];
      const id = cells + (random.uniform() < SHARES.fresh ? FRESH : 0);
      if (dice < SHARES.vanish) {
        await client.vanish(id);
        client = await connect();
        counts.drops++;
        continue;
      }
      if (dice < SHARES.job) requireOwnReply(await client.job(id), cells, focal);
      else await client.ping();
      counts[dice < SHARES.job ? 'jobs' : 'requests']++;
      if (++done % Math.ceil(TOTAL / SAMPLES) === 0) samples.push(await resources(cell));
    }
    await client.close();
    return [name, counts.jobs, counts.requests, counts.drops];
  }

  const start = performance.now();
  const rows = await Promise.all(Object.entries(connectors(cell)).map(drive));
  const seconds = Math.round((performance.now() - start) / 1000);
  printTable(
    `${done} checked replies in ${seconds} s, beside ${datagrams} IMU datagrams`,
    ['Interface', 'Jobs', 'Other requests', 'Dropped connections'],
    rows,
  );

  // The first quarter is the warm-up.
  const quarter = (index: number, column: number): number =>
    median(samples.slice((index * SAMPLES) / 4, ((index + 1) * SAMPLES) / 4).map((each) => each[column]));
  const levels = ['Resident MB', 'Main heap MB', 'Open files and sockets', 'Threads'].map((what, column) => ({
    what,
    values: [1, 2, 3].map((index) => quarter(index, column)),
  }));
  printTable(
    'Medians by quarter of the run',
    ['What', 'Second', 'Third', 'Last'],
    levels.map(({ what, values }) => [what, ...values]),
  );
  assert(!/ERROR/.test(cell.log), cell.log.slice(-2000));
  for (const { what, values } of levels)
    assert(values[2] <= MAX_GROWTH * values[0] + 2, `${what} grew from ${values[0]} to ${values[2]}`);
}
