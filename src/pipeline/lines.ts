import { Code, messageOf, ServiceError } from '../errors.ts';
import { Signal } from '../events.ts';
import type { OutputSetting } from '../sources/source.ts';

export type Input = 'in1' | 'in2';
export type Output = 'out1' | 'out2';
export type Levels = Readonly<Record<Input | Output, boolean>>;

/** Sets a real line, and resolves once it has that level. */
export type Driver = (line: Output, high: boolean) => Promise<void>;

const OUTPUTS = ['out1', 'out2'] as const;
const LOW: OutputSetting = { mode: 'Low', inverted: false, ratio: 1 };
const SHUTDOWN_MS = 300;

/** The sensor's two inputs and two outputs. They are virtual until an adapter attaches real ones. */
export class Lines {
  /** Levels on the wire, after `out1_inverted` and `out2_inverted`. */
  levels: Levels = { in1: false, in2: false, out1: false, out2: false };
  readonly changed: Signal<{ readonly line: Input | Output; readonly high: boolean }>;
  /** The mode of an output changed, which a source that strobes or simulates must hear of. */
  readonly reconfigured: Signal<Output>;
  private settings: Record<Output, OutputSetting> = { out1: LOW, out2: LOW };
  private readonly held: Partial<Record<Output, boolean>> = {};
  private readonly drivers = new Set<Driver>();
  private readonly driving: Record<Output, Promise<unknown>> = { out1: Promise.resolve(), out2: Promise.resolve() };
  private closed = false;

  constructor(onError: (error: unknown) => void) {
    this.changed = new Signal(onError);
    this.reconfigured = new Signal(onError);
  }

  /** What an output does now, a hold included. */
  setting(line: Output): OutputSetting {
    const held = this.closed ? false : this.held[line];
    return held === undefined ? this.settings[line] : { ...this.settings[line], mode: held ? 'High' : 'Low' };
  }

  isHeld(line: Output): boolean {
    return this.held[line] !== undefined;
  }

  configure(line: Output, setting: OutputSetting): void {
    this.change(line, () => {
      this.settings = { ...this.settings, [line]: setting };
    });
  }

  /** Holds an output active or inactive whatever its mode; undefined gives it back. */
  hold(line: Output, active: boolean | undefined): void {
    this.change(line, () => {
      this.held[line] = active;
    });
  }

  setInput(line: Input, high: boolean): void {
    this.setLevel(line, high);
  }

  /** The driver is told the present levels at once, then every change in order, until the returned function is called. */
  attach(driver: Driver): () => void {
    this.drivers.add(driver);
    for (const line of OUTPUTS) this.drive(line, [driver]);
    return () => void this.drivers.delete(driver);
  }

  /** Resolves once the real line has its level; fails with -7 if it could not be set. */
  async settled(line: Output): Promise<void> {
    await this.driving[line].catch((error: unknown) => {
      throw new ServiceError(Code.io, `${line} could not be switched: ${messageOf(error)}`);
    });
  }

  /** Makes both outputs inactive for good. */
  async shutDown(): Promise<void> {
    for (const line of OUTPUTS) this.hold(line, false);
    this.closed = true;
    let timer: NodeJS.Timeout | undefined;
    const patience = new Promise((resolve) => {
      timer = setTimeout(resolve, SHUTDOWN_MS);
    });
    await Promise.race([Promise.allSettled(Object.values(this.driving)), patience]);
    clearTimeout(timer);
  }

  private change(line: Output, apply: () => void): void {
    const before = this.setting(line);
    apply();
    const { mode, inverted, ratio } = this.setting(line);
    if (mode === before.mode && inverted === before.inverted && ratio === before.ratio) return;
    if (this.setLevel(line, (mode === 'High') !== inverted)) this.drive(line, [...this.drivers]);
    this.reconfigured.emit(line);
  }

  private setLevel(line: Input | Output, high: boolean): boolean {
    if (this.levels[line] === high) return false;
    this.levels = { ...this.levels, [line]: high };
    this.changed.emit({ line, high });
    return true;
  }

  private drive(line: Output, drivers: Driver[]): void {
    const high = this.levels[line];
    const write = (): Promise<unknown> => Promise.all(drivers.map(async (driver) => driver(line, high)));
    this.driving[line] = this.driving[line].then(write, write);
    // Whoever depends on the line hears of a failure through `settled`; the driver reports it to everybody else.
    this.driving[line].catch(() => {});
  }
}
