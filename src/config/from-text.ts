import { parseDecimal } from '../files/numbers.ts';
import type { Field } from './fields.ts';

const BOOLEANS = new Map([
  ['true', true],
  ['1', true],
  ['false', false],
  ['0', false],
]);

/** Reads text as the field's kind. What does not fit stays text, so that validation refuses it and quotes it. */
export function fromText(field: Field | undefined, text: string): string | number | boolean {
  if (field?.kind === 'float' || field?.kind === 'integer') return parseDecimal(text) ?? text;
  return field?.kind === 'boolean' ? (BOOLEANS.get(text.trim().toLowerCase()) ?? text) : text;
}
