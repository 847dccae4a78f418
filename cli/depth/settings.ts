import { InputError } from '../../src/errors.ts';
import { parseDecimal } from '../../src/files/numbers.ts';
import { DEFAULT_MATCH_SETTINGS, MATCH_RANGES, type NumericSetting } from '../../src/stereo/settings.ts';
import { type MatchSettings, QUALITIES, type Quality } from '../../src/stereo/types.ts';

const FLAGS = new Map(Object.entries({ true: true, 1: true, false: false, 0: false }));

/** Reads `name=value` texts; a later one overrides an earlier. */
export function parseSettings(assignments: readonly string[]): Partial<MatchSettings> {
  return Object.fromEntries(assignments.map(parseAssignment));
}

function parseAssignment(assignment: string): [name: string, value: unknown] {
  const equals = assignment.indexOf('=');
  if (equals < 0) throw new InputError(`--set ${assignment}: write it as name=value, such as minconf=0.9`);
  const name = assignment.slice(0, equals).trim().toLowerCase();
  const text = assignment.slice(equals + 1).trim();
  if (name === 'quality') return [name, parseQuality(text)];
  if (Object.hasOwn(MATCH_RANGES, name)) return [name, parseNumber(name as NumericSetting, text)];
  if (Object.hasOwn(DEFAULT_MATCH_SETTINGS, name)) return [name, parseFlag(name, text)];
  const known = Object.keys(DEFAULT_MATCH_SETTINGS).join(', ');
  throw new InputError(`--set ${assignment}: "${name}" is no parameter for matching one pair; there are ${known}`);
}

export function parseQuality(text: string): Quality {
  const quality = QUALITIES.find((each) => each.toLowerCase() === text.toLowerCase());
  if (!quality) throw new InputError(`quality must be one of ${QUALITIES.join(', ')}, not "${text}"`);
  return quality;
}

function parseNumber(name: NumericSetting, text: string): number {
  const { min, max, integer } = MATCH_RANGES[name];
  const value = parseDecimal(text);
  if (value !== undefined && value >= min && value <= max && (!integer || Number.isInteger(value))) return value;
  throw new InputError(`${name} must be a ${integer ? 'whole ' : ''}number from ${min} to ${max}, not "${text}"`);
}

function parseFlag(name: string, text: string): boolean {
  const flag = FLAGS.get(text.toLowerCase());
  if (flag === undefined) throw new InputError(`${name} must be true or false, not "${text}"`);
  return flag;
}
