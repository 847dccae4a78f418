import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { packagePath } from '../files/package.ts';
import { loadKernel } from '../kernels/load.ts';
import type { HelperData, HelperOrder } from './helper.ts';
import { createMemory, growTo, instantiate, type Kernel } from './kernel.ts';
import { COUNTERS, DONE, FAILED, type Stage, takeTasks, waitUntilDone } from './schedule.ts';

/**
 * The calling thread and its helpers, which run kernel tasks on one shared memory. Helpers are children of the calling
 * thread, so they end with it, and they keep no process alive.
 */
export class Crew {
  readonly memory: WebAssembly.Memory = createMemory();
  private readonly module = loadKernel('stereo');
  readonly kernel: Kernel = instantiate(this.module, this.memory);
  private readonly counters = new BigInt64Array(new SharedArrayBuffer(8 * COUNTERS));
  private readonly helpers: Worker[] = [];

  /** Starts or ends helpers until `threads` work on each job, the caller's included. */
  async resize(threads: number): Promise<void> {
    await Promise.all(this.helpers.splice(threads - 1).map((helper) => helper.terminate()));
    await Promise.all(Array.from({ length: threads - 1 - this.helpers.length }, () => this.hire()));
  }

  /** Returns when all is done. Each thread's scratch memory, for images this wide, lies from address `free` on. */
  run(stages: readonly Stage[], free: number, width: number): void {
    const scratchBytes = this.kernel.scratchBytes(width);
    growTo(this.memory, free + (1 + this.helpers.length) * scratchBytes);
    const job = { firstTicket: Atomics.load(this.counters, DONE), stages };
    this.helpers.forEach((helper, index) => {
      helper.postMessage({ job, scratch: free + (1 + index) * scratchBytes } satisfies HelperOrder);
    });
    takeTasks(this.kernel, this.counters, job, free);
    waitUntilDone(this.counters, job.firstTicket + BigInt(stages.flat().length));
    if (Atomics.exchange(this.counters, FAILED, 0n) > 0n) throw new Error('the stereo kernel failed');
  }

  private async hire(): Promise<void> {
    const workerData: HelperData = { module: this.module, memory: this.memory, counters: this.counters };
    const helper = new Worker(packagePath('dist/src/stereo/helper.js'), {
      name: 'stereo helper',
      workerData,
      resourceLimits: { maxYoungGenerationSizeMb: 2 },
    });
    await once(helper, 'message');
    helper.unref();
    this.helpers.push(helper);
  }
}
