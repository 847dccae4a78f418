import type { Driver, Input } from '../../src/pipeline/lines.ts';
import type { GpioSettings } from './settings.ts';

/** Where a back end reports. Its levels are electrical: nothing is inverted or debounced yet. */
export interface Pins {
  /** An input is found at this level. That is no edge, and triggers nothing. */
  found(line: Input, high: boolean): void;
  /** `time` is in nanoseconds on any steady clock; now, if not given. */
  changed(line: Input, high: boolean, time?: bigint): void;
  /** All lines are open, and `drive` sets the outputs. Resolves when the session is to end, with the outputs inactive. */
  serve(drive: Driver): Promise<void>;
  /** A line was lost; `serve` rejects. */
  fail(error: unknown): void;
}

/** Opens the wired lines, awaits `pins.serve`, and lets go of them however that ends. */
export type Backend = (settings: GpioSettings, pins: Pins) => Promise<void>;
