// The entry point of a crew's helper threads.
import { parentPort, workerData } from 'node:worker_threads';
import { instantiate } from './kernel.ts';
import { type Job, takeTasks } from './schedule.ts';

export interface HelperData {
  readonly module: WebAssembly.Module;
  readonly memory: WebAssembly.Memory;
  readonly counters: BigInt64Array;
}

export interface HelperOrder {
  readonly job: Job;
  readonly scratch: number;
}

const { module, memory, counters }: HelperData = workerData;
const kernel = instantiate(module, memory);
parentPort?.on('message', ({ job, scratch }: HelperOrder) => takeTasks(kernel, counters, job, scratch));
parentPort?.postMessage('ready');
