import { later } from '../../../src/pipeline/waiting.ts';

/** Bounds on our clock minus the camera's, in nanoseconds. */
interface Bracket {
  readonly least: bigint;
  readonly most: bigint;
}

/** At one reading a second, two quartz clocks part by under 1 ms over this many. */
const READINGS = 8;
const DRIFT = 1_000_000n;

/** Relates a camera's timestamps to our monotonic clock. */
export class CameraClock {
  private brackets: Bracket[] = [];

  /** The camera's clock showed `reading` at some time from `before` to `after`. */
  observe(reading: bigint, before: bigint, after: bigint): void {
    const bracket = { least: before - reading, most: after - reading };
    // Readings that cannot all be true mean that the camera's clock was set, and the earlier ones are void.
    const agreeing = this.brackets.filter(
      ({ least, most }) => least <= bracket.most + DRIFT && bracket.least <= most + DRIFT,
    );
    this.brackets = [...agreeing, bracket].slice(-READINGS);
  }

  /** The earliest that a timestamp can mean, so that no image passes for fresher than it is. */
  toLocal(timestamp: bigint): bigint | undefined {
    if (this.brackets.length === 0) return undefined;
    return timestamp + this.brackets.map(({ least }) => least).reduce(later);
  }
}
