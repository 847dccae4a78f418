import { setTimeout as sleep } from 'node:timers/promises';
import { quantile } from '../../src/geometry/statistics.ts';
import { openReceiver, type Receiver, secondsOf, steps } from '../../test/streams/receiver.ts';
import { startCell } from '../../test/support/cell.ts';
import { execute } from '../../test/support/cli.ts';
import { printTable } from '../table.ts';

const SECONDS = 8;
const START_LIMIT_MS = 60_000;

/** The best that this machine allows meanwhile: a process that does nothing but send 200 times a second. */
const bareSender = (port: string): string => `
  const socket = require('node:dgram').createSocket('udp4');
  setInterval(() => socket.send('x', ${port}, '127.0.0.1'), 5);
  setTimeout(process.exit, ${1000 * SECONDS});`;

function gapColumns({ arrivals }: Receiver): number[] {
  const gaps = steps(arrivals);
  return [
    arrivals.length,
    (100 * gaps.filter((gap) => gap < 10).length) / gaps.length,
    quantile(gaps, 0.99),
    Math.max(...gaps),
  ];
}

export async function benchStreaming(): Promise<void> {
  const cell = await startCell({ source: { type: 'simulator', scene: 'room', room: { path: 'rest' } } });
  const [ours, bare] = [await openReceiver(), await openReceiver()];
  await cell.call('rc_dynamics', 'start');
  const match = async (): Promise<void> => {
    const { value, message } = (await cell.call('rc_measure', 'measure_depth', { pose_frame: 'camera' })).return_code;
    if (value < 0) throw new Error(message);
  };
  await match();
  for (const started = performance.now(); (await cell.status('rc_dynamics')).state !== 'RUNNING'; await sleep(100)) {
    if (performance.now() - started > START_LIMIT_MS)
      throw new Error(`rc_dynamics did not start: ${JSON.stringify(await cell.status('rc_dynamics'))}`);
  }
  await cell.rest('/datastreams/dynamics', 'PUT', { destination: [ours.destination] });
  const peer = execute(process.execPath, ['-e', bareSender(bare.destination.split(':')[1])]);
  let matched = 0;
  for (const started = performance.now(); performance.now() - started < 1000 * SECONDS; ) {
    await match();
    matched++;
  }
  const { fps } = await cell.status('rc_stereovisodo');
  await Promise.all([cell.stop(), peer]);
  const stamps = ours.decoded('Dynamics').map(({ timestamp }) => secondsOf(timestamp));
  const lost = steps(stamps).reduce((sum, step) => sum + Math.round(200 * step) - 1, 0);
  printTable(
    `The dynamics stream for ${SECONDS} s, while ${matched} depth images were matched and odometry ran at ${Number(fps).toFixed(0)} Hz`,
    ['sender', 'samples lost', 'datagrams', 'gaps under 10 ms, %', '99th percentile, ms', 'longest, ms'],
    [
      ['stereogate', lost, ...gapColumns(ours)],
      ['a bare Node.js timer', '', ...gapColumns(bare)],
    ],
  );
  ours.close();
  bare.close();
}
