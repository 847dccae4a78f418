import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { median } from '../../src/geometry/statistics.ts';
import { startCell } from '../../test/support/cell.ts';
import { defaultCellConfig, metric } from '../../test/support/default-cell.ts';
import { EkiClient } from '../../test/support/eki.ts';
import { freePort } from '../../test/support/ports.ts';
import { printTable } from '../table.ts';

const LAUNCHES = 5;
const SETTLE_SECONDS = 15;
const IDLE_SECONDS = 30;

async function connectWhenUp(port: number): Promise<EkiClient> {
  for (let attempt = 0; attempt < 3000; attempt++) {
    const client = await EkiClient.connect(port).catch(() => sleep(10, undefined));
    if (client) return client;
  }
  throw new Error('EKI never listened');
}

/** Seconds from launch to the first reply, the first depth and readiness, and from SIGTERM to the exit. */
async function launch(): Promise<number[]> {
  const config = defaultCellConfig();
  config.interfaces.eki.port = await freePort();
  let start = performance.now();
  const elapsed = (): number => (performance.now() - start) / 1000;
  const starting = startCell(config).then((cell) => ({ cell, ready: elapsed() }));
  const eki = await connectWhenUp(config.interfaces.eki.port);
  assert.equal((await eki.parameters('rc_stereomatching')).code, 0);
  const firstReply = elapsed();
  assert.equal((await eki.call('rc_measure', 'measure_depth', '<pose_frame>camera</pose_frame>')).code, 0);
  const firstDepth = elapsed();
  const { cell, ready } = await starting;
  start = performance.now();
  assert.equal(await cell.stop(), 0);
  return [firstReply, firstDepth, ready, elapsed()];
}

/** How the default cell, with all its interfaces, starts, idles and stops. */
export default async function start(): Promise<void> {
  const launches: number[][] = [];
  while (launches.length < LAUNCHES) launches.push(await launch());
  const steps = [
    'Launch to the first EKI reply',
    'Launch to the first depth over EKI',
    'Launch to ready',
    'SIGTERM to exit',
  ];
  printTable(
    `${LAUNCHES} launches, each with an empty state_dir`,
    ['Step', 'Median s', 'Longest s'],
    steps.map((step, index) => {
      const seconds = launches.map((each) => each[index]);
      return [step, median(seconds), Math.max(...seconds)];
    }),
  );

  const cell = await startCell(defaultCellConfig());
  await cell.set('rc_stereomatching', { acquisition_mode: 'SingleFrame' });
  await cell.job(1);
  await sleep(SETTLE_SECONDS * 1000);
  const before = await metric(cell, 'process_cpu_seconds_total');
  await sleep(IDLE_SECONDS * 1000);
  const share = ((await metric(cell, 'process_cpu_seconds_total')) - before) / IDLE_SECONDS;
  const megabytes = (await metric(cell, 'process_resident_memory_bytes')) / 1e6;
  printTable(
    `Idle in SingleFrame mode for ${IDLE_SECONDS} s`,
    ['% of one core', 'Resident MB'],
    [[100 * share, megabytes]],
  );
}
