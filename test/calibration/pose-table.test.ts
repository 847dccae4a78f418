import fc from 'fast-check';
import { expect, test } from 'vitest';
import { calibrateHandEye } from '../../src/calibration/hand-eye/calibrate.ts';
import { parsePoseTable } from '../../src/calibration/hand-eye/pose-table.ts';
import { InputError } from '../../src/errors.ts';
import { inventPoses, poseRows } from './support/robot-poses.ts';

const ROWS = poseRows(inventPoses().samples).map((row) => row.map((value) => value.toFixed(6)));
const HEADER = 'x y z qx qy qz qw tx ty tz tqx tqy tqz tqw'.split(' ');
const table = (rows, separator = ',', cell = (text) => text) =>
  rows.map((row) => row.map(cell).join(separator)).join('\n');
const comma = (text) => text.replace('.', ',');
const read = (text) => poseRows(parsePoseTable(text));

test.each([
  ['a header', table([HEADER, ...ROWS])],
  [
    'semicolons, decimal commas and a title',
    `Zelle 3, Kalibrierung 12.03.2026;;;\n;;;\n${table([HEADER, ...ROWS], ';', comma)}\n;;;\n`,
  ],
  ['quoted decimal commas', table(ROWS, ',', (text) => `"${comma(text)}"`)],
  ['tabs', table(ROWS, '\t', comma)],
  ['aligned columns', table(ROWS, ' ', (text) => text.padStart(11))],
  ['spaces after the commas, and a comma at the end', `${table(ROWS, ', ').replaceAll('\n', ',\n')},`],
  ["Excel's separator line, and comments", `sep=;\n# 1 2 3 4 5 6 7\n${table(ROWS, ';')}`],
  ['numbered rows and a remark', table(ROWS.map((row, n) => [String(n), ...row, 'slow']))],
  [
    'named rows',
    table(
      ROWS.map((row, n) => [`P${n}`, ...row]),
      ';',
      comma,
    ),
  ],
  ['column numbers as a header', table([HEADER.map((_, n) => String(n)), ...ROWS])],
  [
    'exponents and typographic minus signs',
    table(ROWS, ';', (text) => Number(text).toExponential().toUpperCase().replace('-', '−')),
  ],
])('a table with %s reads like a clean one', (_, text) => {
  expect(read(text)).toEqual(read(table(ROWS)));
  expect(read(text)).toHaveLength(8);
});

test('thousands separators are read where the decimal sign settles them', () => {
  const [[x, y]] = read(table([ROWS[0].with(0, '1.234,5').with(1, '-1,234.5')], ';'));
  expect([x, y]).toEqual([1234.5, -1234.5]);
});

test('a quaternion that is nearly of unit length is normalised', () => {
  const [row] = read('0,0,0,0,0,0.707,0.707,0,0,1,0,0,0,1');
  expect(row[6]).toBeCloseTo(Math.SQRT1_2, 12);
});

test.each([
  ['', /no poses found/],
  [table(ROWS.with(1, ROWS[1].with(0, '#DIV/0!'))), /line 2, column 1: "#DIV/],
  [table(ROWS.map((row) => ['0.5', ...row])), /line 1 has 15 columns/],
  [table(ROWS.with(2, ROWS[2].slice(1))), /line 3 has 13 columns, not 14/],
  [table(ROWS.with(0, ROWS[0].with(4, 'NaN'))), /line 1, column 5: "NaN" is not a number/],
  [table(ROWS.with(3, ROWS[3].with(1, ''))), /line 4, column 2: "" is not a number/],
  [table(ROWS.with(1, ROWS[1].with(13, '2'))), /line 2, target pose: the quaternion has length/],
  [table(ROWS, ',', comma), /decimal commas need a semicolon/],
  [table([HEADER.with(3, 'qw').with(6, 'qz'), ...ROWS]), /column 4 is headed w/],
  [table(Array(5001).fill(ROWS[0])), /limit of 5000 rows/],
  ['1,'.repeat(5000), /limit of 4096 characters/],
])('a faulty table is refused with its line and cause (%#)', (text, message) => {
  expect(() => parsePoseTable(text)).toThrow(message);
});

test('fuzz: a damaged table gives poses or an InputError', () => {
  const clean = table([HEADER, ...ROWS], ';');
  const damage = fc.string({ unit: fc.constantFrom(...'01.,;-e"\n\t #x'), maxLength: 4 });
  fc.assert(
    fc.property(fc.nat(clean.length), fc.nat(30), damage, (at, cut, text) => {
      try {
        expect(
          read(clean.slice(0, at) + text + clean.slice(at + cut))
            .flat()
            .every(Number.isFinite),
        ).toBe(true);
      } catch (error) {
        expect(error).toBeInstanceOf(InputError);
      }
    }),
  );
});

test('one absurd number never gives a result that is not finite', () => {
  for (const value of ['1e300', '-1e9', '1e-300']) {
    for (const column of [0, 9]) {
      const samples = parsePoseTable(table(ROWS.with(1, ROWS[1].with(column, value))));
      const result = calibrateHandEye(samples, { robotMounted: true, maxReach: 1 });
      expect(result.cause ?? result.warnings.join()).toMatch(/unit|fit/);
    }
  }
});
