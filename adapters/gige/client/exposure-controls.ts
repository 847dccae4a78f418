import type { Ability, Controls } from '../../../src/sources/source.ts';
import type { Features } from '../genicam/features.ts';

/** The standard's name first, then the one from before it. Their units are microseconds and decibels. */
const EXPOSURE = ['ExposureTime', 'ExposureTimeAbs'];
const GAIN = ['Gain', 'GainAbs'];
const BALANCE = ['BalanceRatio', 'BalanceRatioAbs'];

/** Sets an enumeration, if the camera has it and offers that entry. */
export async function prefer(features: Features, name: string, entry: string): Promise<void> {
  if ((await features.choices(name)).includes(entry)) await features.set(name, entry);
}

/** One camera's exposure, gain and white balance. */
export class ExposureControls {
  /** Seconds and decibels, as the camera has taken them. */
  exposure?: number;
  gain?: number;
  private names: Partial<Record<Ability, string>> = {};
  private balance = '';

  constructor(private readonly features: Features) {}

  /** With `steer`, the camera's own automatic exposure is turned off, since the pipeline has one for both views. */
  async open(steer: boolean): Promise<Ability[]> {
    const { features } = this;
    if (steer) for (const name of ['ExposureAuto', 'GainAuto']) await prefer(features, name, 'Off');
    const exposure = await features.find(...EXPOSURE);
    if (exposure) this.exposure = (await features.number(exposure)) / 1e6;
    if (!steer) return [];
    const hasColour = (await features.choices('PixelFormat')).some((name) => /^(Bayer|RGB|YCbCr)/.test(name));
    const whiteBalance = hasColour ? await features.find(...BALANCE) : undefined;
    this.names = { exposure, gain: await features.find(...GAIN), whiteBalance };
    return (Object.keys(this.names) as Ability[]).filter((ability) => this.names[ability]);
  }

  async apply({ exposure, gain, whiteBalance }: Controls): Promise<void> {
    const { features, names } = this;
    if (names.exposure) this.exposure = (await features.setNearest(names.exposure, 1e6 * exposure)) / 1e6;
    if (names.gain) this.gain = await features.setNearest(names.gain, gain);
    if (!names.whiteBalance || this.balance === JSON.stringify(whiteBalance)) return;
    this.balance = JSON.stringify(whiteBalance);
    await prefer(features, 'BalanceWhiteAuto', whiteBalance === 'auto' ? 'Continuous' : 'Off');
    if (whiteBalance === 'auto') return;
    for (const [colour, ratio] of Object.entries(whiteBalance)) {
      await features.set('BalanceRatioSelector', colour);
      await features.setNearest(names.whiteBalance, ratio);
    }
  }
}
