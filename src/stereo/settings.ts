import type { MatchSettings } from './types.ts';

export const DEFAULT_MATCH_SETTINGS: MatchSettings = {
  quality: 'High',
  disprange: 256,
  mindepth: 0.1,
  maxdepth: 100,
  maxdeptherr: 100,
  minconf: 0.5,
  fill: 3,
  seg: 200,
  median: 1,
  smooth: true,
  double_shot: false,
};

export type NumericSetting = {
  [Name in keyof MatchSettings]: MatchSettings[Name] extends number ? Name : never;
}[keyof MatchSettings];

export interface SettingRange {
  readonly min: number;
  readonly max: number;
  readonly integer: boolean;
}

/** At its maximum, `maxdepth` or `maxdeptherr` sets no limit. */
export const MATCH_RANGES: Record<NumericSetting, SettingRange> = {
  disprange: { min: 32, max: 512, integer: true },
  mindepth: { min: 0.1, max: 100, integer: false },
  maxdepth: { min: 0.1, max: 100, integer: false },
  maxdeptherr: { min: 0.01, max: 100, integer: false },
  minconf: { min: 0.5, max: 1, integer: false },
  fill: { min: 0, max: 4, integer: true },
  seg: { min: 0, max: 4000, integer: true },
  median: { min: 1, max: 5, integer: true },
};
