import { clamp } from '../../src/geometry/statistics.ts';
import type { Ability, Controls, RawPair } from '../../src/sources/source.ts';
import { v4l2Ctl } from './programs.ts';
import type { Plan } from './settings.ts';

interface Control {
  readonly name: string;
  readonly min: number;
  readonly max: number;
  readonly step: number;
  readonly initial: number;
}

/** The kernel renamed several controls; both spellings are in use. */
const NAMES = {
  exposureMode: ['auto_exposure', 'exposure_auto'],
  exposure: ['exposure_time_absolute', 'exposure_absolute'],
  varyFrameRate: ['exposure_dynamic_framerate', 'exposure_auto_priority'],
  autoGain: ['gain_automatic'],
  gain: ['gain'],
  autoWhite: ['white_balance_automatic', 'white_balance_temperature_auto', 'white_balance_component_auto'],
  red: ['red_balance', 'white_balance_red_component'],
  blue: ['blue_balance', 'white_balance_blue_component'],
  temperature: ['white_balance_temperature'],
  autoFocus: ['focus_automatic_continuous', 'focus_auto'],
};
type Role = keyof typeof NAMES;

const MANUAL_EXPOSURE = 1;
/** Seconds. */
const EXPOSURE_UNIT = 1e-4;

/** The values that a device really took, after its limits and steps. */
export type Applied = Pick<RawPair, 'exposure' | 'gain'>;

/** From the output of `v4l2-ctl --list-ctrls`. */
function parseControls(listing: string): Partial<Record<Role, Control>> {
  const controls = listing.split('\n').flatMap((line) => {
    const name = /^\s*(\w+) .*\((int|bool|menu)\)\s*:/.exec(line)?.[1];
    if (name === undefined || line.includes('read-only')) return [];
    const field = (key: string, fallback: number): number => Number(line.match(` ${key}=(-?\\d+)`)?.[1] ?? fallback);
    const [min, max] = [field('min', 0), field('max', 1)];
    return max > min ? [{ name, min, max, step: field('step', 1) || 1, initial: field('default', min) }] : [];
  });
  const roles = Object.entries(NAMES).map(([role, names]) => [role, controls.find(({ name }) => names.includes(name))]);
  return Object.fromEntries(roles);
}

/** Exposure, gain and white balance of one device. */
export class DeviceControls {
  private readonly written = new Map<string, number>();

  private constructor(
    private readonly device: string,
    private readonly plan: Plan,
    private readonly controls: Partial<Record<Role, Control>>,
  ) {}

  static async open(device: string, plan: Plan): Promise<DeviceControls> {
    return new DeviceControls(device, plan, parseControls(await v4l2Ctl(device, '--list-ctrls')));
  }

  get abilities(): Ability[] {
    const { exposure, gain, red, blue, temperature } = this.controls;
    // Without the exposure, the camera's own automatic stays on, and it needs the gain.
    const has = { exposure, gain: exposure && gain, whiteBalance: this.plan.colour && ((red && blue) || temperature) };
    return (['exposure', 'gain', 'whiteBalance'] as const).filter((ability) => has[ability]);
  }

  async apply({ exposure, gain, whiteBalance }: Controls): Promise<{ applied: Applied; changed: boolean }> {
    // A lens that refocuses changes its calibration.
    const modes: [Role, number][] = [['autoFocus', 0]];
    const values: [Role, number][] = [];
    const { abilities, controls, plan } = this;
    if (abilities.includes('exposure')) {
      modes.push(['exposureMode', MANUAL_EXPOSURE], ['varyFrameRate', 0], ['autoGain', 0]);
      values.push(['exposure', Math.floor(Math.min(exposure, 1 / plan.fps) / EXPOSURE_UNIT + 1e-6)]);
      if (controls.gain) values.push(['gain', between(controls.gain, gain / plan.gain_range)]);
    }
    if (abilities.includes('whiteBalance')) {
      modes.push(['autoWhite', Number(whiteBalance === 'auto')]);
      if (whiteBalance === 'auto') this.forget('red', 'blue', 'temperature');
      else values.push(...this.whiteValues(whiteBalance));
    }
    // In two calls: a value is refused while its automatic is still on.
    const changes = [await this.write(modes), await this.write(values)];
    return { applied: this.applied(), changed: changes.includes(true) };
  }

  /** Ratios of 1 are the device's defaults. Bluer light needs more red, and has a higher colour temperature. */
  private whiteValues(ratios: { red: number; blue: number }): [Role, number][] {
    const { red, blue, temperature } = this.controls;
    if (red && blue) {
      return [
        ['red', red.initial * ratios.red],
        ['blue', blue.initial * ratios.blue],
      ];
    }
    return temperature ? [['temperature', temperature.initial * Math.sqrt(ratios.red / ratios.blue)]] : [];
  }

  private applied(): Applied {
    const { exposure, gain } = this.controls;
    const [ticks, level] = [exposure, gain].map((control) => control && this.written.get(control.name));
    return {
      exposure: ticks === undefined ? undefined : ticks * EXPOSURE_UNIT,
      gain:
        gain && level !== undefined ? (this.plan.gain_range * (level - gain.min)) / (gain.max - gain.min) : undefined,
    };
  }

  private forget(...roles: Role[]): void {
    for (const role of roles) this.written.delete(this.controls[role]?.name ?? '');
  }

  /** Sends what the device has and what differs from the last time. Tells whether there was any. */
  private async write(wanted: [Role, number][]): Promise<boolean> {
    const changes = wanted.flatMap(([role, value]) => {
      const control = this.controls[role];
      if (!control) return [];
      const stepped = control.min + control.step * Math.round((value - control.min) / control.step);
      const level = clamp(stepped, control.min, control.max);
      return this.written.get(control.name) === level ? [] : [{ name: control.name, level }];
    });
    if (changes.length === 0) return false;
    await v4l2Ctl(this.device, `--set-ctrl=${changes.map(({ name, level }) => `${name}=${level}`).join(',')}`);
    for (const { name, level } of changes) this.written.set(name, level);
    return true;
  }
}

const between = ({ min, max }: Control, share: number): number => min + share * (max - min);
