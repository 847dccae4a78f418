import { XMLParser } from 'fast-xml-parser';
import { parse as parseYaml } from 'yaml';
import { InputError, messageOf } from '../../errors.ts';
import { parseDecimal } from '../../files/numbers.ts';
import { readText } from '../../files/read.ts';

const MAX_BYTES = 1 << 20;
const MAX_DEPTH = 32;
/** No calibration holds such a value, and arithmetic with much larger ones overflows. */
const MAX_MAGNITUDE = 1e12;

/** A calibration file, or a section of one, whatever its syntax. Keys match in any letter case. */
export class Document {
  private readonly entries: Map<string, unknown>;

  constructor(
    readonly path: string,
    /** Maps, lists, numbers and text, as parsed. */
    readonly content: unknown,
    private readonly prefix = '',
  ) {
    const entries = isMap(content) ? Object.entries(content) : [];
    this.entries = new Map(entries.map(([key, value]) => [key.toLowerCase(), value]));
  }

  /** The first of the keys that is present. */
  find(...keys: string[]): string | undefined {
    return keys.find((key) => this.has(key));
  }

  has(key: string): boolean {
    return this.entries.has(key.toLowerCase());
  }

  isSection(key: string): boolean {
    return isMap(this.entries.get(key.toLowerCase()));
  }

  section(key: string): Document {
    return new Document(this.path, this.value(key), `${this.prefix}${key}.`);
  }

  /** A name such as a lens model's, in lower case. */
  word(key: string): string | undefined {
    if (!this.has(key)) return undefined;
    const value = this.value(key);
    if (typeof value === 'object') throw this.fault(`${this.prefix}${key} must be a single word`);
    return String(value).replaceAll('"', '').trim().toLowerCase();
  }

  /** A list, nested lists, a `{rows, cols, data}` matrix or text such as `[1 0; 0 1]`, by rows. */
  numbers(key: string, ...counts: number[]): number[] {
    const value = this.isSection(key) ? this.section(key).value('data') : this.value(key);
    const values = this.toNumbers(value, this.prefix + key);
    if (counts.includes(values.length)) return values;
    const hint = typeof value === 'string' && /\d,\d/.test(value) ? '; write decimals with a point, not a comma' : '';
    throw this.fault(`${this.prefix}${key} holds ${values.length} numbers instead of ${counts.join(' or ')}${hint}`);
  }

  number(key: string, fallback?: number): number {
    return fallback !== undefined && !this.has(key) ? fallback : this.numbers(key, 1)[0];
  }

  fault(message: string): InputError {
    return new InputError(`${this.path}: ${message}`);
  }

  private value(key: string): unknown {
    const value = this.entries.get(key.toLowerCase());
    if (value === undefined || value === null) throw this.fault(`${this.prefix}${key} is missing`);
    return value;
  }

  private toNumbers(value: unknown, name: string, depth = 0): number[] {
    if (Array.isArray(value) && depth < 3) return value.flatMap((each) => this.toNumbers(each, name, depth + 1));
    if (typeof value === 'object') throw this.fault(`${name} must hold only numbers`);
    const words = String(value).match(/[^\s,;"[\]]+/g) ?? [];
    return words.map((word) => {
      const number = parseDecimal(word);
      if (number === undefined) throw this.fault(`${name}: "${word.slice(0, 40)}" is not a number`);
      if (Math.abs(number) > MAX_MAGNITUDE) throw this.fault(`${name}: ${number} is too large for a calibration`);
      return number;
    });
  }
}

const isMap = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

export const readDocument = (path: string): Document => parseDocument(path, readText(path, MAX_BYTES));

/** The first line that says something decides between XML, `key=value` lines, rows of numbers, and YAML or JSON. */
export function parseDocument(path: string, text: string): Document {
  const lines = text.split('\n').map((line) => line.trim());
  const first = lines.find((line) => line !== '' && !/^[#;]/.test(line));
  try {
    if (first === undefined) throw new Error('the file is empty');
    if (first.startsWith('<')) return new Document(path, parseXml(text));
    if (/^(\[\w+\]|[\w.]+\s*=)/.test(first)) return new Document(path, parseAssignments(lines));
    if (/^([-+]?\d|p\d\s*:\s*[-+]?\d)/i.test(first)) return new Document(path, parseRows(lines));
    return new Document(path, parseYamlDialects(text));
  } catch (error) {
    const cause = messageOf(error).split('\n')[0].replace(/:$/, '');
    throw new InputError(`${path}: cannot be read as a calibration: ${cause}`);
  }
}

function parseXml(text: string): unknown {
  const parser = new XMLParser({ parseTagValue: false, processEntities: false, maxNestedTags: MAX_DEPTH });
  return parser.parse(text, true).opencv_storage;
}

/** OpenCV's version line and type tags are not valid YAML. They are blanked, so that line numbers stay right. */
function parseYamlDialects(text: string): unknown {
  let depth = 0;
  for (const [bracket] of text.matchAll(/[[\]{}]/g)) {
    depth = Math.max(0, depth + ('[{'.includes(bracket) ? 1 : -1));
    if (depth > MAX_DEPTH) throw new Error(`it is nested more than ${MAX_DEPTH} levels deep`);
  }
  const plain = text.replace(/^[ \t]*%YAML.*/im, '').replace(/!!opencv-[\w-]+/gi, '');
  return parseYaml(plain.replaceAll('\t', '  ').replaceAll('\u00a0', ' '), { logLevel: 'error' });
}

/** `key=value` lines, under optional `[section]` headings. */
function parseAssignments(lines: string[]): unknown {
  const root: Record<string, unknown> = Object.create(null);
  let section = root;
  for (const line of lines) {
    const heading = /^\[(\w+)\]/.exec(line);
    const assignment = /^([\w.]+)\s*=([^#]*)/.exec(line);
    if (heading) section = define(root, heading[1], Object.create(null));
    else if (assignment) define(section, assignment[1], assignment[2].trim());
  }
  return root;
}

/** KITTI's `P0: …` lines. Some copies drop the labels; their rows are P0, P1 and so on. */
function parseRows(lines: string[]): unknown {
  const rows: Record<string, unknown> = Object.create(null);
  for (const [index, line] of lines.filter((each) => each !== '' && !each.startsWith('#')).entries()) {
    const labelled = /^(\w+)\s*:(.*)/.exec(line);
    define(rows, labelled?.[1] ?? `P${index}`, labelled?.[2] ?? line);
  }
  return rows;
}

function define<Value>(map: Record<string, unknown>, key: string, value: Value): Value {
  const name = key.toLowerCase();
  if (name in map && map[name] !== value) throw new Error(`${key} is given twice`);
  map[name] = value;
  return value;
}
