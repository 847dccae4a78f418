// Reading what a user typed, and finding the field that a refusal is about.
import type { Field, Group } from '../api/types.ts';

export const isNumeric = ({ kind }: Field): boolean => kind === 'float' || kind === 'integer';

export function rangeOf({ min, max, unit }: Field): string {
  const range = min === undefined ? `at most ${max}` : max === undefined ? `at least ${min}` : `${min} to ${max}`;
  return min === undefined && max === undefined ? '' : `${range}${unit ? ` ${unit}` : ''}`;
}

/** Takes a decimal point or comma. Throws an error that says what is wrong; it never rounds or clamps. */
export function readNumber(text: string, field: Field = { kind: 'float' }): number {
  const typed = text.trim().replace('−', '-');
  if (/^[+-]?[1-9]\d{0,2},\d{3}$/.test(typed)) {
    throw new Error(`${typed} may mean ${typed.replace(',', '.')} or ${typed.replace(',', '')}; write one of these`);
  }
  const value = /^[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?$/i.test(typed) ? Number(typed.replace(',', '.')) : Number.NaN;
  if (!Number.isFinite(value)) throw new Error('must be a number');
  if (field.kind === 'integer' && !Number.isInteger(value)) throw new Error('must be a whole number');
  if (value < (field.min ?? value) || value > (field.max ?? value)) throw new Error(`must be ${rangeOf(field)}`);
  return value;
}

export const pathTo = (parent: string, key: string | number): string => (parent === '' ? `${key}` : `${parent}.${key}`);

/** Messages by the dotted path of their field. The empty path is the form as a whole. */
export type Faults = ReadonlyMap<string, string>;

/** What a form starts with: the defaults, and the structure of what is required. Numbers are left for the user. */
export function startingValue(field: Field): unknown {
  if (field.default !== undefined) return field.default;
  if (field.pose) return { position: { x: 0, y: 0, z: 0 }, orientation: { x: 0, y: 0, z: 0, w: 1 } };
  if (field.kind === 'list') return [];
  if (field.kind === 'boolean') return false;
  if (field.kind !== 'object') return field.choices?.[0];
  const given = Object.entries(field.fields ?? {}).filter(([, each]) => !each.optional || each.default !== undefined);
  return Object.fromEntries(given.map(([key, each]) => [key, startingValue(each)]));
}

/** A form holds numbers and JSON as the text that was typed. This turns them into values, and notes what will not. */
export function readDraft(field: Field, draft: unknown, faults: Map<string, string>, path = ''): unknown {
  if (draft === undefined || (draft === '' && (field.optional || field.kind !== 'string'))) {
    if (!field.optional) faults.set(path, 'must be given');
    return undefined;
  }
  if (field.kind === 'list') {
    return (draft as unknown[]).map((each, index) => readDraft(field.item as Field, each, faults, pathTo(path, index)));
  }
  if (field.kind === 'object') {
    const read = Object.entries(field.fields ?? {}).map(([key, each]) => [
      key,
      readDraft(each, (draft as Group)[key], faults, pathTo(path, key)),
    ]);
    // Keys that the form does not show are kept as they came.
    return { ...draft, ...Object.fromEntries(read) };
  }
  if (typeof draft !== 'string' || field.kind === 'string') return draft;
  try {
    return isNumeric(field) ? readNumber(draft, field) : JSON.parse(draft);
  } catch (error) {
    faults.set(path, (error as Error).message);
    return undefined;
  }
}

/** The gateway words a refusal as "path: what is wrong; path: …". Each part goes to the deepest field that it names. */
export function placeFaults(message: string, root: Field): Faults {
  const faults = new Map<string, string>();
  for (const part of message.split(/; (?=[\w.[\]]+: )/)) {
    const [, place = '', text] = /^([\w.[\]]+): (.*)$/s.exec(part) ?? [];
    const keys = place.match(/\w+/g) ?? [];
    let [field, depth] = [root, 0];
    for (const key of keys) {
      const child = field.kind === 'list' ? field.item : Object.hasOwn(field.fields ?? {}, key) && field.fields?.[key];
      if (!child) break;
      [field, depth] = [child, depth + 1];
    }
    const path = keys.slice(0, depth).join('.');
    const said = depth > 0 && depth === keys.length ? text : part;
    faults.set(path, faults.has(path) ? `${faults.get(path)}; ${said}` : said);
  }
  return faults;
}
