import { expect, test } from 'vitest';
import { parseDecimal } from '../../src/files/numbers.ts';
import { decodeText } from '../../src/files/read.ts';

const TEXT = 'name: Zelle Süd €\r\n';

test.each([
  ['UTF-8 with a mark', Buffer.from(`\uFEFF${TEXT}`)],
  ['UTF-16 LE', Buffer.from(`\uFEFF${TEXT}`, 'utf16le')],
  ['UTF-16 LE without a mark', Buffer.from(TEXT, 'utf16le')],
  ['UTF-16 BE', Buffer.from(`\uFEFF${TEXT}`, 'utf16le').swap16()],
  ['UTF-32', Buffer.from(Uint32Array.from(`\uFEFF${TEXT}`, (letter) => letter.codePointAt(0)).buffer)],
  ['Windows-1252', Buffer.from(TEXT.replace('€', '\x80'), 'latin1')],
  ['UTF-8 with one ANSI letter', Buffer.concat([Buffer.from('name: Zelle S\xfcd', 'latin1'), Buffer.from(' €\n')])],
])('%s reads like a clean file', (_, bytes) => {
  expect(decodeText(bytes)).toBe('name: Zelle Süd €\n');
});

test('ANSI letters that happen to spell a UTF-8 one stay what they are', () => {
  expect(decodeText(Buffer.from('Größe: »Maß«', 'latin1'))).toBe('Größe: »Maß«');
});

test.each(['300abc', '1,5', 'NaN', 'Infinity', '', '0x10', '1e999', '1 2'])('"%s" is no number', (text) => {
  expect(parseDecimal(text)).toBeUndefined();
});

test('plain decimals are numbers', () => {
  expect([' 1.5 ', '-.5', '0.', '+1E3'].map(parseDecimal)).toEqual([1.5, -0.5, 0, 1000]);
});
