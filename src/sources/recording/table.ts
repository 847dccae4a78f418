import { toNanoseconds } from '../../clock.ts';
import { InputError } from '../../errors.ts';
import { parseDecimal } from '../../files/numbers.ts';
import { readText } from '../../files/read.ts';
import type { ImuSample } from '../../geometry/imu.ts';
import type { Vec3 } from '../../geometry/vector.ts';
import { byTime } from './recording.ts';

/** About an hour of IMU samples at 200 Hz. */
const MAX_BYTES = 128 << 20;

/** One line of a table. Columns count from 0. */
export class Row {
  constructor(
    private readonly path: string,
    private readonly line: number,
    readonly cells: readonly string[],
  ) {}

  number(column: number): number {
    const value = parseDecimal(this.cell(column));
    if (value === undefined) throw this.unreadable(column, 'a number');
    return value;
  }

  vector(firstColumn: number): Vec3 {
    return [this.number(firstColumn), this.number(firstColumn + 1), this.number(firstColumn + 2)];
  }

  /** Parsed whole: these exceed what a double holds exactly. */
  nanoseconds(column: number): bigint {
    if (!isNanoseconds(this.cell(column))) throw this.unreadable(column, 'a whole number of nanoseconds');
    return BigInt(this.cell(column));
  }

  seconds(column: number): bigint {
    if (Math.abs(this.number(column)) > 1e10) throw this.unreadable(column, 'a time in seconds');
    return toNanoseconds(this.number(column));
  }

  cell(column: number): string {
    if (column >= this.cells.length) throw this.fault(`only ${this.cells.length} columns; is the line cut short?`);
    return this.cells[column];
  }

  fault(message: string): InputError {
    return new InputError(`${this.path}:${this.line}: ${message}`);
  }

  private unreadable(column: number, what: string): InputError {
    return this.fault(`"${this.cells[column].slice(0, 40)}" in column ${column + 1} is not ${what}`);
  }
}

export const isNanoseconds = (text: string): boolean => /^\d{1,19}$/.test(text);

/** `growing` is for a file that we append to: a last line without its line end was cut off, and is dropped. */
export function readTable(path: string, { growing = false } = {}): Row[] {
  const text = readText(path, MAX_BYTES);
  return parseTable(path, growing ? text.slice(0, text.lastIndexOf('\n') + 1) : text);
}

/** Cells are separated by semicolons, commas or blanks. Comments, empty lines and one heading are skipped. */
export function parseTable(path: string, text: string): Row[] {
  const rows = text.split('\n').flatMap((raw, index) => {
    const line = raw.replaceAll('"', '').trim();
    if (line.startsWith('#') || !/[^\s,;]/.test(line) || /^sep=/i.test(line)) return [];
    const separator = [';', '\t', ','].find((each) => line.includes(each)) ?? / +/;
    const cells = line.split(separator).map((cell) => cell.trim());
    // Where the comma separates nothing, a spreadsheet has used it as the decimal mark.
    return [
      new Row(
        path,
        index + 1,
        cells.map((cell) => cell.replace(/^(-?\d+),(\d+(e[-+]?\d+)?)$/i, '$1.$2')),
      ),
    ];
  });
  return rows.length > 0 && /^(?!nan$|inf)[a-z_%]/i.test(rows[0].cells[0]) ? rows.slice(1) : rows;
}

function toImuSample(row: Row): ImuSample {
  if (row.cells.slice(7).some(Boolean)) throw row.fault('more than 7 columns; are there commas inside the numbers?');
  return { time: row.nanoseconds(0), turnRate: row.vector(1), acceleration: row.vector(4) };
}

/** Rows of nanoseconds, turn rate and acceleration, put in order. Of samples with the same time, the first is kept. */
export function toImuSamples(rows: Row[]): ImuSample[] {
  return rows
    .map(toImuSample)
    .sort(byTime)
    .filter((sample, index, all) => index === 0 || sample.time > all[index - 1].time);
}
