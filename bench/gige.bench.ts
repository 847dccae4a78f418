import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { quantile } from '../src/geometry/statistics.ts';
import { encodeImage } from '../src/imaging/image-file.ts';
import { binScene, renderPair } from '../src/sources/simulator/index.ts';
import { ARAVIS, type Aravis, startAravis } from '../test/support/aravis.ts';
import { Namespace } from '../test/support/namespace.ts';
import { lacks, program } from '../test/support/needs.ts';
import { scratch } from '../test/support/scratch.ts';
import { printTable } from './table.ts';

const SECONDS = { stream: 60, loss: 10, peer: 8 };
const STREAM_PORT = 50010;
/** Reads a URL fifty times a second, and prints the milliseconds that each took. */
const READER = `
const [url, seconds] = process.argv.slice(1);
const times = [];
await (await fetch(url)).json();
for (const end = Date.now() + 1000 * seconds; Date.now() < end; await new Promise((done) => setTimeout(done, 20))) {
  const began = performance.now();
  await (await fetch(url)).json();
  times.push(performance.now() - began);
}
console.log(JSON.stringify(times));`;

/** Milliseconds, from the kernel's ticks of 10 ms. */
function cpuTime(pid: number | undefined): number {
  const fields = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1].split(' ').map(Number);
  return 10 * (fields[11] + fields[12]);
}

/** A still pair, so that the stream is measured and not the renderer. */
async function stillPair(): Promise<string> {
  const folder = scratch();
  const pair = renderPair(binScene({ seed: 1 }));
  for (const side of ['left', 'right'] as const)
    writeFileSync(join(folder, `${side}.png`), await encodeImage(pair[side], 'png'));
  return folder;
}

async function receive(aravis: Aravis, seconds: number, pid: number | undefined): Promise<number[]> {
  const before = cpuTime(pid);
  await aravis('start', false);
  const { complete, incomplete, resent } = await aravis('count', 1e9, seconds);
  await aravis('stop');
  return [complete / seconds, complete, incomplete, resent, (cpuTime(pid) - before) / (complete + incomplete)];
}

async function measurePeer(network: Namespace): Promise<number[]> {
  const fake = network.spawn('arv-fake-gv-camera-0.8', '-i', '127.0.0.1');
  const aravis = startAravis(network);
  for (let tries = 0; tries < 20 && (await aravis('discover')).length === 0; ) tries++;
  await aravis('connect', '127.0.0.1');
  await aravis('put', { Width: 1280, Height: 960, AcquisitionFrameRate: 25 });
  await aravis('method', 'gv_set_packet_size', 1500);
  return receive(aravis, SECONDS.peer, fake.pid);
}

async function measureGateway(network: Namespace): Promise<{ clean: number[]; lossy: number[]; reads: number[] }> {
  const source = { type: 'recording', path: await stillPair() };
  const cell = await network.startCell({ source, interfaces: { gige: { stream_port: STREAM_PORT } } });
  const aravis = startAravis(network);
  await aravis('connect', '127.0.0.1');
  const url = `${cell.url}/api/v2/pipelines/0/nodes/rc_camera/status`;
  const [clean, reads] = await Promise.all([
    receive(aravis, SECONDS.stream, cell.process.pid),
    network.run(process.execPath, '--input-type=module', '-e', READER, url, String(SECONDS.stream)),
  ]);
  await network.losePackets(STREAM_PORT, 1);
  const lossy = await receive(aravis, SECONDS.loss, cell.process.pid);
  await cell.stop();
  return { clean, lossy, reads: JSON.parse(reads) };
}

async function inNamespace<T>(measure: (network: Namespace) => Promise<T>): Promise<T> {
  const network = await Namespace.create();
  return measure(network).finally(() => network.remove());
}

/** What Aravis receives from the gateway, beside what it receives from its own fake camera. */
export default async function gige(): Promise<void> {
  if (lacks(...ARAVIS, program('arv-fake-gv-camera-0.8'), program('nft'))) return;
  const { clean, lossy, reads } = await inNamespace(measureGateway);
  const peer = await inNamespace(measurePeer);
  const rows = {
    [`stereogate, ${SECONDS.stream} s, with REST reads`]: clean,
    [`stereogate, ${SECONDS.loss} s, 1 % of packets lost`]: lossy,
    [`Aravis's fake camera, which also draws its image, ${SECONDS.peer} s`]: peer,
  };
  printTable(
    'GigE Vision: 1280x960 Mono8 at 25 Hz in packets of 1500 bytes, received by Aravis',
    ['sender', 'Hz', 'whole frames', 'lost frames', 'resent packets', 'CPU ms per frame', 'CPU ratio to Aravis'],
    Object.entries(rows).map(([sender, figures]) => [sender, ...figures, figures[4] / peer[4]]),
  );
  printTable(
    'REST reads during that stream',
    ['reads', 'median ms', '99th percentile ms'],
    [[reads.length, quantile(reads, 0.5), quantile(reads, 0.99)]],
  );
}
