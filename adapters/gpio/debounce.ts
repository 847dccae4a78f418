import { toNanoseconds } from '../../src/clock.ts';

/** Passes a level on once it has lasted. Edges that arrive late, in a bunch, are judged by their own timestamps. */
export class Debouncer {
  private level = false;
  private candidate?: { readonly high: boolean; readonly since: bigint };
  private timer?: NodeJS.Timeout;

  constructor(
    private readonly seconds: number,
    private readonly onLevel: (high: boolean) => void,
  ) {}

  /** Starts from a level, and passes nothing on. */
  reset(high = this.level): void {
    clearTimeout(this.timer);
    this.candidate = undefined;
    this.level = high;
  }

  push(high: boolean, time: bigint): void {
    const previous = this.candidate;
    if (previous?.high === high) return;
    if (previous && time - previous.since >= toNanoseconds(this.seconds)) this.accept(previous.high);
    const candidate = { high, since: time };
    this.candidate = candidate;
    clearTimeout(this.timer);
    const settle = (): void => {
      if (this.candidate === candidate) this.accept(high);
    };
    // Timers run before input is read. After a stall, the edge that ends a glitch may still wait in its pipe.
    this.timer = setTimeout(() => setImmediate(settle), this.seconds * 1000);
  }

  private accept(high: boolean): void {
    if (high === this.level) return;
    this.level = high;
    this.onLevel(high);
  }
}
