// Runs in a worker lane: a camera's pipe carries tens of megabytes a second, which the main thread must never see.

import { toNanoseconds, toSeconds } from '../../src/clock.ts';
import { InputError } from '../../src/errors.ts';
import type { Ability, Controls, RawPair } from '../../src/sources/source.ts';
import { type Applied, DeviceControls } from './controls.ts';
import { FfmpegFeed, InterleavedFeed, prepareInterleaved } from './feeds.ts';
import { earliest, type Frame, newestSet, toViews } from './frames.ts';
import type { Plan } from './settings.ts';
import { Stream } from './stream.ts';

/** A lane runs one task at a time, so no task waits longer than this, and closing gets its turn. */
const WAIT_MS = 100;
/** UVC cameras apply a control up to this many frames late. */
const SETTLE_FRAMES = 3;

export interface Captured {
  readonly pair: RawPair;
  /** Seconds between the two views. */
  readonly skew: number;
}

class Capture {
  readonly streams: Stream[];
  private controls: DeviceControls[] = [];
  private applied: Applied = {};
  private settledAt = 0n;
  private served: readonly Frame[] = [];
  private wake = (): void => {};

  constructor(private readonly plan: Plan) {
    const Feed = plan.pixel_format === 'y8i' ? InterleavedFeed : FfmpegFeed;
    const wake = (): void => this.wake();
    this.streams = plan.devices.map((device) => new Stream(device, plan, () => new Feed(device, plan), wake));
  }

  async viewSize(): Promise<{ width: number; height: number } | undefined> {
    return this.watch((frames) => {
      const [{ width, height, bytesPerPixel }, second] = frames;
      const names = this.plan.devices.join(' and ');
      if (second && (second.width !== width || second.height !== height)) {
        throw new InputError(`${names} give ${width}x${height} and ${second.width}x${second.height}; set one size`);
      }
      if (second || bytesPerPixel === 2) return { width, height };
      if (width % 2 === 1) throw new InputError(`${names}: a width of ${width} cannot hold two views side by side`);
      return { width: width / 2, height };
    });
  }

  next(notBefore: bigint): Promise<Captured | undefined> {
    return this.watch((frames) => {
      const exposureStart = earliest(frames) - toNanoseconds(this.plan.latency);
      const unserved = frames.every((frame, index) => frame.time > (this.served[index]?.time ?? 0n));
      if (!unserved || exposureStart < notBefore || exposureStart < this.settledAt) return undefined;
      this.served = frames;
      const { left, right } = toViews(frames);
      const views = this.plan.swap ? { left: right, right: left } : { left, right };
      const skew = Math.abs(toSeconds(frames[0].time - frames[frames.length - 1].time));
      return { pair: { ...views, ...this.applied, exposureStart, take: frames[0].take }, skew };
    });
  }

  async openControls(): Promise<Ability[]> {
    this.controls = await Promise.all(this.plan.devices.map((device) => DeviceControls.open(device, this.plan)));
    return this.controls[0].abilities.filter((ability) =>
      this.controls.every((each) => each.abilities.includes(ability)),
    );
  }

  async setControls(controls: Controls): Promise<void> {
    const outcomes = await Promise.all(this.controls.map((device) => device.apply(controls)));
    if (!outcomes.some(({ changed }) => changed)) return;
    this.applied = outcomes[0].applied;
    this.settledAt = process.hrtime.bigint() + toNanoseconds(SETTLE_FRAMES / this.plan.fps);
  }

  /** Looks at the newest frames, and if `use` makes nothing of them, once more after the next change. */
  private async watch<Result>(use: (frames: Frame[]) => Result | undefined): Promise<Result | undefined> {
    const attempt = (): Result | undefined => {
      for (const stream of this.streams) stream.assertAlive();
      const frames = newestSet(this.streams.map((stream) => stream.frames));
      return frames && use(frames);
    };
    const result = attempt();
    if (result !== undefined) return result;
    await new Promise<void>((resolve) => {
      this.wake = resolve;
      setTimeout(resolve, WAIT_MS);
    });
    return attempt();
  }
}

let capture: Capture | undefined;

function running(): Capture {
  if (!capture) throw new Error('the camera is closed');
  return capture;
}

export async function start(plan: Plan): Promise<void> {
  await stop();
  if (plan.pixel_format === 'y8i') await prepareInterleaved(plan.devices[0], plan);
  capture = new Capture(plan);
  for (const stream of capture.streams) stream.start();
}

/** Undefined while the first frames are yet to come; ask again. */
export const viewSize = (): ReturnType<Capture['viewSize']> => running().viewSize();

/** Undefined while there is no such pair; ask again. */
export const next = (notBefore: bigint): Promise<Captured | undefined> => running().next(notBefore);

export const openControls = (): Promise<Ability[]> => running().openControls();

export const setControls = (controls: Controls): Promise<void> => running().setControls(controls);

export async function stop(): Promise<void> {
  const streams = capture?.streams ?? [];
  capture = undefined;
  await Promise.all(streams.map((stream) => stream.stop()));
}
