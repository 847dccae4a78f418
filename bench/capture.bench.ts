import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import v4l2 from '../adapters/v4l2/source.ts';
import { createClock } from '../src/clock.ts';
import { SILENT } from '../src/logger.ts';
import { Workers } from '../src/workers/workers.ts';
import { lacks, program } from '../test/support/needs.ts';
import { scratch } from '../test/support/scratch.ts';
import { printTable } from './table.ts';

const [FPS, SECONDS] = [30, 4];

/** Milliseconds of CPU time, from the kernel's ticks of 10 ms: of the main thread, or of the children that have ended. */
function cpuTime(of: 'main thread' | 'children'): number {
  const path = of === 'children' ? '/proc/self/stat' : `/proc/self/task/${process.pid}/stat`;
  const fields = readFileSync(path, 'utf8').split(') ')[1].split(' ').map(Number);
  return 10 * (of === 'children' ? fields[13] + fields[14] : fields[11] + fields[12]);
}

/** What reading a side-by-side MJPEG stream costs the gateway, beside what decoding it costs ffmpeg. */
export default async function capture(): Promise<void> {
  if (lacks(program('ffmpeg'))) return;
  const device = join(scratch(), 'pair.mkv');
  const picture = ['-f', 'lavfi', '-i', `testsrc2=s=2560x960:r=${FPS}:d=${SECONDS + 1}`];
  spawnSync('ffmpeg', ['-v', 'error', ...picture, '-c:v', 'mjpeg', '-q:v', '3', device]);

  const workers = new Workers(SILENT);
  const context = { clock: createClock(), log: SILENT, workers, path: resolve };
  const source = v4l2.create(v4l2.settings.parse({ device }), context);
  const childrenBefore = cpuTime('children');
  await source.open();
  const [mainBefore, processBefore, end] = [cpuTime('main thread'), process.cpuUsage(), Date.now() + 1000 * SECONDS];
  let pairs = 0;
  for (; Date.now() < end; pairs++) await source.capture(0n, new AbortController().signal);
  const { user, system } = process.cpuUsage(processBefore);
  const main = cpuTime('main thread') - mainBefore;
  await source.close();
  await workers.close();

  const ffmpeg = cpuTime('children') - childrenBefore;
  const costs = { ffmpeg, 'gateway, all threads': (user + system) / 1000, 'gateway, main thread': main };
  printTable(
    `Capture of 2560x960 MJPEG at ${FPS} Hz: ${(pairs / SECONDS).toFixed(1)} pairs a second delivered`,
    ['part', 'CPU ms per frame', 'ratio to ffmpeg'],
    Object.entries(costs).map(([part, time]) => [part, time / (FPS * SECONDS), time / ffmpeg]),
  );
}
