import { toNanoseconds } from '../../../src/clock.ts';
import { messageOf } from '../../../src/errors.ts';
import type { ReceivedImage } from './assembler.ts';
import { Connection } from './connection.ts';
import { ExposureControls, prefer } from './exposure-controls.ts';
import type { Settings } from './settings.ts';

/** Enough to find a partner for a view that came late. */
const KEPT_SHOTS = 4;
/** What the comparison of the clocks can be off by. */
const CLOCK_SLACK = toNanoseconds(0.005);

export interface Shot extends ReceivedImage {
  /** On the camera's clock, in nanoseconds. */
  readonly stamp: bigint;
  /** The same instant on ours. */
  readonly time: bigint;
}

/** Puts the camera's address before whatever goes wrong with it. */
export async function naming<T>(address: string, work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    throw new Error(`camera ${address}: ${messageOf(error)}`);
  }
}

/** A connected camera, with its newest images dated on our clock. */
export class Camera {
  readonly controls: ExposureControls;
  /** Oldest first. */
  shots: Shot[] = [];
  /** On `performance.now()`. */
  lastArrival = performance.now();

  private constructor(
    readonly address: string,
    readonly connection: Connection,
    private readonly settings: Settings,
  ) {
    this.controls = new ExposureControls(connection.features);
  }

  static async open(address: string, settings: Settings): Promise<Camera> {
    return new Camera(address, await naming(address, () => Connection.open(address)), settings);
  }

  /** Runs `work` on its features, and names the camera if that fails. */
  use<T>(work: (features: Connection['features']) => Promise<T>): Promise<T> {
    return naming(this.address, () => work(this.connection.features));
  }

  /** Sets what the config file asks for. */
  configure(own: Settings['features']): Promise<void> {
    return this.use(async (features) => {
      await prefer(features, 'AcquisitionMode', 'Continuous');
      const values = [this.settings.features, own].flat().flatMap((each) => Object.entries(each));
      for (const [name, value] of values) await features.set(name, value);
    });
  }

  start(onShot: () => void): Promise<void> {
    this.lastArrival = performance.now();
    return this.use(() =>
      this.connection.startStream(this.settings, (image) => {
        this.receive(image);
        onShot();
      }),
    );
  }

  private receive(image: ReceivedImage): void {
    const arrived = process.hrtime.bigint() - toNanoseconds((performance.now() - image.arrival) / 1000);
    const stamp = this.connection.toNanoseconds(image.leader.timestamp);
    const guess = arrived - toNanoseconds(this.settings.latency + (this.controls.exposure ?? 0));
    const time = this.connection.clock.toLocal(stamp) ?? guess;
    // No image is taken after it has arrived: the camera's clock was set since we last read it.
    if (time > arrived + CLOCK_SLACK) return;
    this.lastArrival = performance.now();
    // A block that needed resends may be finished after its successor.
    this.shots = [...this.shots, { ...image, stamp, time }].sort((a, b) => Number(a.time - b.time)).slice(-KEPT_SHOTS);
  }
}
