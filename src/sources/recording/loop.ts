/** Events at fixed offsets, repeated for ever. They are counted on across the repeats. */
export class Loop {
  /** The offsets rise, and lie from 0 to below `period`. */
  constructor(
    private readonly offsets: readonly bigint[],
    private readonly period: bigint,
    private readonly start: bigint,
  ) {}

  locate(count: number): { round: number; index: number; time: bigint } {
    const round = Math.floor(count / this.offsets.length);
    const index = count % this.offsets.length;
    return { round, index, time: this.start + BigInt(round) * this.period + this.offsets[index] };
  }

  /** The count of the first event at or after `time`. */
  firstFrom(time: bigint): number {
    if (time <= this.start) return 0;
    const offset = (time - this.start) % this.period;
    let [low, high] = [0, this.offsets.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.offsets[middle] < offset) low = middle + 1;
      else high = middle;
    }
    return Number((time - this.start) / this.period) * this.offsets.length + low;
  }
}
