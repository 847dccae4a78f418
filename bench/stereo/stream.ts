// Runs the cell of a config file with one consumer of depth, and prints its rate and this process's peak memory.
import { setTimeout as sleep } from 'node:timers/promises';
import { loadCell } from '../../cli/cell/load.ts';
import { Gateway } from '../../src/gateway/gateway.ts';

const WARM_UP_FRAMES = 10;
const SECONDS = 8;

const gateway = new Gateway(await loadCell(process.argv[2]));
await gateway.start();
let frames = 0;
gateway.depth.subscribe(() => frames++);
while (frames < WARM_UP_FRAMES) await sleep(50);

const before = { frames, time: performance.now(), usage: process.cpuUsage() };
await sleep(1000 * SECONDS);
const made = frames - before.frames;
const { user, system } = process.cpuUsage(before.usage);
const hertz = (1000 * made) / (performance.now() - before.time);
console.log(JSON.stringify([hertz, (user + system) / 1000 / made, process.resourceUsage().maxRSS / 1024]));
await gateway.stop();
