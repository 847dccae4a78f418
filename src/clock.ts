/**
 * The gateway's one clock. Everything inside is monotonic nanoseconds, so a step of the wall clock breaks no timeout,
 * freshness check or filter. Wall time exists only at the edge, where a timestamp leaves the process.
 */
export interface Clock {
  /** CLOCK_MONOTONIC: the same in every thread, and the clock of V4L2 and IIO timestamps. */
  now(): bigint;
  /** Unix nanoseconds of a monotonic instant. */
  toWall(monotonic: bigint): bigint;
  fromWall(wall: bigint): bigint;
}

/** The wall clock is read in whole milliseconds; following its jitter would give one frame several timestamps. */
const STEP_NS = 5_000_000n;

export function createClock(wallMilliseconds: () => number = Date.now): Clock {
  const now = (): bigint => process.hrtime.bigint();
  let offset = 0n;
  function currentOffset(): bigint {
    const before = now();
    const wall = BigInt(Math.round(wallMilliseconds())) * 1_000_000n;
    // Bracketed, so that being descheduled between the two readings does not look like a step.
    const [least, most] = [wall - now(), wall - before];
    if (offset < least - STEP_NS || offset > most + STEP_NS) offset = most;
    return offset;
  }
  return { now, toWall: (monotonic) => monotonic + currentOffset(), fromWall: (wall) => wall - currentOffset() };
}

export const toSeconds = (nanoseconds: bigint): number => Number(nanoseconds) / 1e9;
export const toNanoseconds = (seconds: number): bigint => BigInt(Math.round(seconds * 1e9));
