import { type Clock, toNanoseconds } from '../../clock.ts';
import type { ImuSample } from '../../geometry/imu.ts';
import { createImuErrors, SIMULATED_IMU } from './imu.ts';

const PERIOD = toNanoseconds(1 / SIMULATED_IMU.rate);
/** After the process was suspended, older samples than this are lost, as from a real IMU's full buffer. */
const MOST_BACKLOG = toNanoseconds(5);

type Listener = (sample: ImuSample) => void;

/** Hands out the IMU's samples as their times come. It runs only while somebody listens. */
export class LiveImu {
  private readonly listeners = new Set<Listener>();
  private readonly addErrors: (exact: ImuSample) => ImuSample;
  private timer?: NodeJS.Timeout;
  private next = 0n;

  constructor(
    private readonly clock: Clock,
    private readonly exactAt: (time: bigint) => ImuSample,
    seed: number,
  ) {
    this.addErrors = createImuErrors(seed);
  }

  listen(listener: Listener): () => void {
    if (this.listeners.size === 0) {
      this.next = this.clock.now();
      this.timer = setInterval(() => this.catchUp(), 1000 / SIMULATED_IMU.rate).unref();
    }
    this.listeners.add(listener);
    return () => {
      this.listeners.delete(listener);
      if (this.listeners.size === 0) clearInterval(this.timer);
    };
  }

  /** Delivers every sample that is due. */
  catchUp(): void {
    const now = this.clock.now();
    if (this.next < now - MOST_BACKLOG) this.next = now - MOST_BACKLOG;
    while (this.next <= now && this.listeners.size > 0) {
      const sample = this.addErrors({ ...this.exactAt(this.next), time: this.next });
      this.next += PERIOD;
      for (const listener of this.listeners) listener(sample);
    }
  }
}
