import type { Kernel, KernelTask } from './kernel.ts';

export interface Task {
  readonly name: KernelTask;
  readonly args: readonly number[];
}

/** Its tasks may run in any order and on any thread, once all of the stage before are done. */
export type Stage = readonly Task[];

/** Tasks are numbered on from job to job, so a thread that comes late to an old job finds nothing left to take. */
export interface Job {
  readonly firstTicket: bigint;
  readonly stages: readonly Stage[];
}

// The threads of a crew share three 64-bit counters.
const TAKEN = 0;
export const DONE = 1;
export const FAILED = 2;
export const COUNTERS = 3;

export function waitUntilDone(counters: BigInt64Array, ticket: bigint): void {
  for (let done = Atomics.load(counters, DONE); done < ticket; done = Atomics.load(counters, DONE)) {
    Atomics.wait(counters, DONE, done);
  }
}

/** Runs every task of the job that no other thread has taken first. */
export function takeTasks(kernel: Kernel, counters: BigInt64Array, job: Job, scratch: number): void {
  let ticket = job.firstTicket;
  for (const stage of job.stages) {
    const stageStart = ticket;
    for (const { name, args } of stage) {
      const isMine = Atomics.compareExchange(counters, TAKEN, ticket, ticket + 1n) === ticket;
      ticket++;
      if (!isMine) continue;
      waitUntilDone(counters, stageStart);
      try {
        kernel[name](...args, scratch);
      } catch {
        // Counted, not thrown: the other threads would wait for this task for ever.
        Atomics.add(counters, FAILED, 1n);
      }
      Atomics.add(counters, DONE, 1n);
      Atomics.notify(counters, DONE);
    }
  }
}
