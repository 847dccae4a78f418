import { InputError } from '../../src/errors.ts';
import { parseDecimal } from '../../src/files/numbers.ts';
import { REQUEST_WORDS } from '../../src/gateway/jobs/definition.ts';
import type { Trigger } from '../../src/gateway/robot/session.ts';
import type { PoseFormat } from '../../src/geometry/pose-format.ts';

const MAX_JOB = 65_535;
const [MIN_WORD, MAX_WORD] = [-(2 ** 31), 2 ** 31 - 1];

export interface Line {
  /** In capitals. */
  readonly command: string;
  readonly fields: readonly string[];
  /** What the reply goes between: the request's own line end, and its brackets if it had any. */
  readonly opening: string;
  readonly closing: string;
}

/** Fields are separated by commas; a line without any may use spaces. */
export function splitLine(line: string): Line {
  const content = line.trim();
  const bracketed = content.startsWith('(') && content.endsWith(')');
  const inner = (bracketed ? content.slice(1, -1) : content).trim();
  const [command, ...fields] = inner.split(inner.includes(',') ? ',' : /\s+/).map((field) => field.trim());
  const end = /\r?\n$|\r$/.exec(line)?.[0] ?? '';
  return {
    command: command.toUpperCase(),
    fields,
    opening: bracketed ? '(' : '',
    closing: bracketed ? `)${end}` : end,
  };
}

const quoted = (text: string): string => `"${text.slice(0, 16)}"`;

export function readInteger(name: string, text: string, min: number, max: number): number {
  const value = parseDecimal(text);
  if (value !== undefined && Number.isInteger(value) && value >= min && value <= max) return value;
  throw new InputError(`${name} must be a whole number from ${min} to ${max}, not ${quoted(text)}`);
}

export const readJob = (text: string): number => readInteger('the job', text, 0, MAX_JOB);
export const readWord = (name: string, text: string): number => readInteger(name, text, MIN_WORD, MAX_WORD);
export const poseFieldsOf = ({ rotation }: PoseFormat): string[] => ['X', 'Y', 'Z', ...rotation.fields];

export function readPose(format: PoseFormat, fields: readonly string[]): number[] {
  const names = poseFieldsOf(format);
  return fields.map((text, index) => {
    const value = parseDecimal(text);
    if (value === undefined) throw new InputError(`${names[index]} must be a number, not ${quoted(text)}`);
    return value;
  });
}

/** Only whole groups are taken, so that a lost field or a decimal comma cannot shift the others. */
export function requireCount(fields: readonly string[], ...counts: number[]): void {
  if (!counts.includes(fields.length)) {
    throw new InputError(`expected ${counts.join(' or ')} values after the command, not ${fields.length}`);
  }
}

/** The job, then perhaps the flange, then perhaps all data words. */
export function readTrigger(format: PoseFormat, fields: readonly string[]): Trigger {
  const poseEnd = 1 + poseFieldsOf(format).length;
  requireCount(fields, 1, poseEnd, poseEnd + REQUEST_WORDS.length);
  return {
    job: readJob(fields[0]),
    format,
    pose: readPose(format, fields.slice(1, poseEnd)),
    data: fields.slice(poseEnd).map((text, index) => readWord(REQUEST_WORDS[index], text)),
  };
}
