import type { ImuSample } from '../../geometry/imu.ts';
import { add, norm, scale, subtract, type Vec3 } from '../../geometry/vector.ts';
import { secondsBetween } from '../time.ts';

export type ImuReading = Pick<ImuSample, 'turnRate' | 'acceleration'>;

/** A span of time over which the IMU's reading counts as constant. */
export interface ImuStep {
  readonly seconds: number;
  /** Absent where the samples lie too far apart to say anything. */
  readonly reading?: ImuReading;
  /** Seconds between the samples that the reading comes from. */
  readonly gap: number;
}

/** Seconds. Across a longer gap, a steady motion is a better guess than the samples at its ends. */
const MAX_GAP = 0.1;
/** Seconds of samples kept for camera measurements that come late. */
const HISTORY = 5;
/** rad/s and m/s². Beyond the range of any IMU, so the sample is corrupt. */
const [MAX_TURN_RATE, MAX_ACCELERATION] = [100, 2000];

const blend = (a: Vec3, b: Vec3, share: number): Vec3 => add(a, scale(subtract(b, a), share));

/** The recent IMU samples, in order of time. */
export class ImuBuffer {
  private samples: ImuSample[] = [];

  get newest(): ImuSample | undefined {
    return this.samples.at(-1);
  }

  /** False for a sample that is corrupt, repeated or out of order. After a long step back, the history starts anew. */
  add(sample: ImuSample): boolean {
    if (!(norm(sample.turnRate) < MAX_TURN_RATE && norm(sample.acceleration) < MAX_ACCELERATION)) return false;
    const ahead = this.newest ? secondsBetween(this.newest.time, sample.time) : 1;
    if (ahead < -MAX_GAP) this.samples = [];
    else if (ahead <= 0) return false;
    this.samples.push(sample);
    if (secondsBetween(this.samples[0].time, sample.time) > 2 * HISTORY) {
      this.samples = this.samples.filter(({ time }) => secondsBetween(time, sample.time) <= HISTORY);
    }
    return true;
  }

  /** The reading at a moment, if there are samples near it. */
  readingAt(time: bigint): ImuReading | undefined {
    return this.step(this.indexAt(time), time, time).reading;
  }

  /** Steps that cover a span exactly; none if it is empty. */
  steps(from: bigint, to: bigint): ImuStep[] {
    const steps: ImuStep[] = [];
    for (let [index, start] = [this.indexAt(from), from]; start < to; index++) {
      const next: ImuSample | undefined = this.samples[index + 1];
      const end = next && next.time < to ? next.time : to;
      steps.push(this.step(index, start, end));
      start = end;
    }
    return steps;
  }

  private indexAt(time: bigint): number {
    return this.samples.findLastIndex((sample) => sample.time <= time);
  }

  /** The mean reading over a span that lies between sample `index` and the next. */
  private step(index: number, start: bigint, end: bigint): ImuStep {
    const [before, after]: (ImuSample | undefined)[] = [this.samples[index], this.samples[index + 1]];
    const seconds = secondsBetween(start, end);
    const gap = secondsBetween(before?.time ?? start, after?.time ?? end);
    if (gap > MAX_GAP) return { seconds, gap };
    if (!before || !after) return { seconds, gap, reading: before ?? after };
    const share = (secondsBetween(before.time, start) + seconds / 2) / gap;
    const turnRate = blend(before.turnRate, after.turnRate, share);
    return { seconds, gap, reading: { turnRate, acceleration: blend(before.acceleration, after.acceleration, share) } };
  }
}
