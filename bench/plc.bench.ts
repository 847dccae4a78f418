import assert from 'node:assert/strict';
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { quantile } from '../src/geometry/statistics.ts';
import { type RunningCell, startCell } from '../test/support/cell.ts';
import { ModbusClient } from '../test/support/modbus-client.ts';
import { OpcuaClient } from '../test/support/opcua-client.ts';
import { acknowledge, runJob, type TagClient, waitFor } from '../test/support/plc.ts';
import { DEPTH_JOB } from '../test/support/plc-cell.ts';
import { scratch } from '../test/support/scratch.ts';
import { printTable } from './table.ts';

const HANDSHAKES = Number(process.env.HANDSHAKES ?? 10_000);
const READS = HANDSHAKES / 10;
const EMPTY_JOBS = HANDSHAKES / 20;
const COLUMNS = 499;

/** Measures in the newest depth image, at the column in Data1, and says in Data4 where it measured. */
const ECHO_JOB = {
  ...DEPTH_JOB,
  args: {
    pose_frame: 'camera',
    data_acquisition_mode: 'USE_LAST',
    region_of_interest_2d: { offset_y: 440, width: 80, height: 80 },
  },
  dynamic_args: [{ source_field: 'data_1', json_path: 'region_of_interest_2d.offset_x', type: 'int' }],
  additional_return: {
    primary: [{ json_path: '.region_of_interest_2d.offset_x', target_field: 'data_4', type: 'int' }],
  },
};
/** Does next to nothing, so all the time that it takes is the gateway's and the client's. */
const EMPTY_JOB = { node: 'rc_iocontrol', service: 'get_io_values' };

async function milliseconds(work: () => Promise<unknown>): Promise<number> {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

async function echoJobsRun(cell: RunningCell): Promise<number> {
  const metrics = await (await fetch(`${cell.url}/metrics`)).text();
  const counts = [...metrics.matchAll(/^stereogate_job_seconds_count\{job="1".*\} (\d+)$/gm)];
  return counts.reduce((sum, [, count]) => sum + Number(count), 0);
}

/** Counts the results that are lost, and those that answer another request. */
async function shakeHands(plc: TagClient, count: number): Promise<{ lost: number; stale: number }> {
  const faults = { lost: 0, stale: 0 };
  for (let requestId = 1; requestId <= count; requestId++) {
    const column = 350 + (requestId % COLUMNS);
    const tags = await runJob(plc, { job: 1, requestId, data: [column] }, 1);
    if (!tags['Result.Valid'] || tags['Status.MissedTrigger']) faults.lost++;
    else if (tags['Result.RequestId'] !== requestId || tags['Result.Data4'] !== column) faults.stale++;
  }
  return faults;
}

async function handshakes(cell: RunningCell, plcs: TagClient[]): Promise<void> {
  const start = performance.now();
  const faults = await Promise.all(plcs.map((plc) => shakeHands(plc, HANDSHAKES / plcs.length)));
  const [lost, stale] = (['lost', 'stale'] as const).map((kind) => faults.reduce((sum, each) => sum + each[kind], 0));
  const doubled = (await echoJobsRun(cell)) - HANDSHAKES;
  const row = [HANDSHAKES, lost, doubled, stale, (performance.now() - start) / 1000];
  printTable('Modbus TCP and OPC UA at once, half each', ['Handshakes', 'Lost', 'Doubled', 'Stale', 'Seconds'], [row]);
  assert.deepEqual([lost, doubled, stale], [0, 0, 0]);
}

/** Each protocol's clients are ours, then the peer's. They take turns, so that all meet the same load. */
async function reads(protocols: Record<string, [TagClient, TagClient]>): Promise<void> {
  const times = new Map(Object.values(protocols).flatMap((pair) => pair.map((plc) => [plc, [] as number[]])));
  for (let round = 0; round < READS; round++) {
    for (const [plc, own] of times) {
      own.push(await milliseconds(() => plc.read()));
      await sleep(1);
    }
  }
  const at = (plc: TagClient, share: number): number => quantile(times.get(plc) ?? [], share);
  printTable(
    `${READS} reads of state and result each, in ms, beside the library's own server`,
    ['Protocol', 'Median', '99th percentile', "Peer's median", "Peer's 99th", 'Ratio at the 99th'],
    Object.entries(protocols).map(([name, [ours, peer]]) => [
      name,
      ...[ours, peer].flatMap((plc) => [at(plc, 0.5), at(plc, 0.99)]),
      at(ours, 0.99) / at(peer, 0.99),
    ]),
  );
}

async function overhead(plcs: Record<string, TagClient>): Promise<void> {
  const rows = [];
  for (const [name, plc] of Object.entries(plcs)) {
    const times: number[] = [];
    const triggerToDone = async (): Promise<void> => {
      await plc.write({ 'Command.Trigger': true, 'Command.Job': 2 });
      await waitFor(plc, { 'Status.Done': true }, 0);
    };
    while (times.length < EMPTY_JOBS) {
      times.push(await milliseconds(triggerToDone));
      await acknowledge(plc);
      await sleep(1);
    }
    rows.push([name, quantile(times, 0.5), quantile(times, 0.99)]);
  }
  const title = `${EMPTY_JOBS} empty jobs each: ms from the write of Trigger to the read that shows Done, client included`;
  printTable(title, ['Protocol', 'Median', '99th percentile'], rows);
}

/** The PLC interfaces while the reference simulator is matched without pause at Full quality. */
export default async function plc(): Promise<void> {
  const peers = fork(new URL('plc/peers.js', import.meta.url), [scratch()], {
    stdio: ['ignore', 'ignore', 'inherit', 'ipc'],
  });
  const clients: TagClient[] = [];
  try {
    const [[peer], cell] = await Promise.all([
      once(peers, 'message'),
      startCell({
        source: { type: 'simulator' },
        plugins: [fileURLToPath(new URL('flat-out.js', import.meta.url))],
        nodes: { rc_stereomatching: { quality: 'Full' } },
        jobs: { 1: ECHO_JOB, 2: EMPTY_JOB },
        interfaces: { modbus: { port: 0 }, opcua: { port: 0 }, flat_out: {} },
      }),
    ]);
    for (const port of [cell.port('modbus'), peer.modbus]) clients.push(await ModbusClient.connect(port));
    for (const url of [cell.endpoint('opcua'), peer.opcua]) clients.push(await OpcuaClient.connect(url));
    const [modbus, modbusPeer, opcua, opcuaPeer] = clients;

    await cell.call('rc_measure', 'measure_depth', { pose_frame: 'camera' });
    await handshakes(cell, [modbus, opcua]);
    await reads({ 'Modbus TCP': [modbus, modbusPeer], 'OPC UA': [opcua, opcuaPeer] });
    await overhead({ 'Modbus TCP': modbus, 'OPC UA': opcua });
    console.log(`\nMatching ran at ${Number((await cell.status('rc_stereomatching')).fps).toFixed(1)} Hz.`);
  } finally {
    await Promise.allSettled(clients.map((client) => client.close()));
    peers.kill();
  }
}
