import { setTimeout as sleep } from 'node:timers/promises';

const PATIENCE_MS = 40_000;

export interface JobReply {
  count: number;
  /** The first pose's position, in any unit. */
  position: readonly number[];
}

/** One connection to one interface. */
export interface SoakClient {
  /** Absent where the interface runs no jobs. */
  job?(id: number): Promise<JobReply>;
  /** The one job that it can start, for a wire. */
  readonly onlyJob?: number;
  /** Any other request; asserts its own answer. */
  ask?(): Promise<void>;
  /** Starts something, such as this job, and drops the connection without its reply. */
  vanish(id: number): Promise<void>;
  close(): Promise<void>;
}

/** By interface, the function that connects. */
export type Connectors = Record<string, () => Promise<SoakClient>>;

/** Polls until `attempt` gives something true, and returns that. */
export async function until<T>(what: string, attempt: () => T | Promise<T>): Promise<NonNullable<T>> {
  const deadline = performance.now() + PATIENCE_MS;
  while (performance.now() < deadline) {
    const result = await attempt();
    if (result) return result;
    await sleep(10);
  }
  throw new Error(`waited in vain for ${what}`);
}
