import { createHash } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Clock } from '../../clock.ts';
import type { ImuSample } from '../../geometry/imu.ts';
import type { Image, Pair } from '../../imaging/image.ts';
import type { RawPair, Source, SourceInfo } from '../source.ts';
import { Loop } from './loop.ts';
import { readFrame } from './open.ts';
import type { Recording } from './recording.ts';

/** 25 Hz. */
const STILL_PERIOD = 40_000_000n;
const IMU_BATCH_MS = 10;

/** A recording laid on the gateway's clock, from the moment of its making. */
class Playback {
  private readonly frames: Loop;
  private readonly imu: Loop;
  private readonly samples: readonly ImuSample[];
  private still?: Pair<Image>;
  private nextFrame = 0;
  private nextSample = 0;

  constructor(
    private readonly recording: Recording,
    private readonly clock: Clock,
  ) {
    const { frames, imu } = recording;
    const origin = frames[0].time;
    const duration = frames[frames.length - 1].time - origin;
    const period = frames.length === 1 ? STILL_PERIOD : duration + duration / BigInt(frames.length - 1);
    const start = clock.now();
    const loop = (events: readonly { time: bigint }[]): Loop =>
      new Loop(
        events.map(({ time }) => time - origin),
        period,
        start,
      );
    this.samples = imu?.samples.filter(({ time }) => time >= origin && time < origin + period) ?? [];
    this.frames = loop(frames);
    this.imu = loop(this.samples);
  }

  async capture(notBefore: bigint, signal: AbortSignal): Promise<RawPair> {
    const { frames, size } = this.recording;
    const newest = this.frames.firstFrom(this.clock.now() + 1n) - 1;
    const count = Math.max(this.nextFrame, newest, this.frames.firstFrom(notBefore));
    this.nextFrame = count + 1;
    const { round, index, time } = this.frames.locate(count);
    const { exposure, gain, lit, take = 0 } = frames[index];
    const images = this.still ?? (await readFrame(frames[index], size));
    if (frames.length === 1) this.still = images;
    while (this.clock.now() < time) await sleep(Math.ceil(Number(time - this.clock.now()) / 1e6), null, { signal });
    signal.throwIfAborted();
    const takesPerRound = this.still ? 0 : (frames[frames.length - 1].take ?? 0) + 1;
    return { ...images, exposureStart: time, exposure, gain, lit, take: round * takesPerRound + take };
  }

  /** The samples that have arisen since the last call. */
  *dueSamples(): Generator<ImuSample> {
    const end = this.imu.firstFrom(this.clock.now() + 1n);
    while (this.nextSample < end) {
      const { index, time } = this.imu.locate(this.nextSample++);
      yield { ...this.samples[index], time };
    }
  }

  skipSamples(): void {
    this.nextSample = this.imu.firstFrom(this.clock.now());
  }
}

/** Plays a recording in real time, again and again. It runs on while closed, as the world does before a camera. */
export class Player implements Source {
  private opened?: { playback: Playback; info: SourceInfo };
  private readonly listeners = new Set<(sample: ImuSample) => void>();
  private timer?: NodeJS.Timeout;

  constructor(
    private readonly load: () => Promise<Recording>,
    private readonly clock: Clock,
  ) {}

  async open(): Promise<SourceInfo> {
    if (!this.opened) {
      const recording = await this.load();
      const { calibration, imu } = recording;
      const info = { identity: await identify(recording), live: false, calibration, abilities: [], imu: imu?.info };
      this.opened = { playback: new Playback(recording, this.clock), info };
    }
    return this.opened.info;
  }

  async capture(notBefore: bigint, signal: AbortSignal): Promise<RawPair> {
    if (!this.opened) throw new Error('the recording is not open');
    const pair = await this.opened.playback.capture(notBefore, signal);
    this.deliverImu();
    return pair;
  }

  /** Recorded images cannot be exposed anew. */
  async setControls(): Promise<void> {}

  onImu(listener: (sample: ImuSample) => void): () => void {
    if (this.listeners.size === 0) {
      this.opened?.playback.skipSamples();
      this.timer = setInterval(() => this.deliverImu(), IMU_BATCH_MS).unref();
    }
    this.listeners.add(listener);
    return () => {
      this.listeners.delete(listener);
      if (this.listeners.size === 0) clearInterval(this.timer);
    };
  }

  /** No file stays open between frames. */
  async close(): Promise<void> {}

  private deliverImu(): void {
    if (this.listeners.size === 0) return;
    for (const sample of this.opened?.playback.dueSamples() ?? []) {
      for (const listener of this.listeners) listener(sample);
    }
  }
}

/** By content, so that a recording keeps its stored calibrations when its folder moves. */
async function identify({ layout, frames }: Recording): Promise<string> {
  const hash = createHash('sha256').update(await readFile(frames[0].left));
  return `recording:${layout}:${hash.digest('hex').slice(0, 12)}`;
}
