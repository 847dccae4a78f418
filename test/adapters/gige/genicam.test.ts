import fc from 'fast-check';
import { zipSync } from 'fflate';
import { expect, test } from 'vitest';
import { locate, MAX_XML_BYTES, parseNodes, unzipXml } from '../../../adapters/gige/genicam/document.ts';
import { Features } from '../../../adapters/gige/genicam/features.ts';
import { evaluate, FormulaError, parseFormula } from '../../../adapters/gige/genicam/formula.ts';

const calculate = async (text: string, isInteger = true) =>
  evaluate(parseFormula(text), { isInteger, variable: async (name) => (name === 'W' ? 640n : undefined) });

test.each([
  ['W * 480 * ((0x01080001 >> 16) & 0xFF) / 8', 307200n],
  ['7 / 2 + -7 / 2 + 7 % 4', 3n],
  ['2 ** 3 ** 2 - -2 ** 2', 516n],
  ['W = 1 ? 10 : W <> 640 ? 20 : 30', 30n],
  ['1 | 2 ^ 7 & 12', 7n],
  ['0 && 1 / 0 || ~0 = -1', 1n],
  ['0x7FFFFFFFFFFFFFFF + 1', -(2n ** 63n)],
  ['(1 << 62) + 1 - (1 << 62)', 1n],
  ['1 << 0x7FFFFFFF', 0n],
  ['7 / 2', 3.5],
  ['20 * LG(100) + ABS(-1.5e1) + SGN(-3)', 54],
  ['ROUND(PI, 2) + TRUNC(-1.7) * 0 + ROUND(-2.5) * 0', 3.14],
])('the formula %s is %s', async (text, value) => {
  expect(await calculate(text, typeof value === 'bigint')).toBe(value);
});

test('formulas past the limits are refused, and a long one within them is not', async () => {
  await expect(calculate(`${'('.repeat(500)}1${')'.repeat(500)}`)).rejects.toThrow('nested over 200 deep');
  await expect(calculate(`1${'+1'.repeat(3000)}`)).rejects.toThrow('over 4000 parts');
  await expect(calculate('W / (W - 640)')).rejects.toThrow('divides by zero');
  expect(await calculate(`1${'+1'.repeat(1990)}`)).toBe(1991n);
});

test('fuzz: GenICam formulas have the precedence of JavaScript', async () => {
  const term = fc.tuple(fc.constantFrom('+', '-', '*', '&', '|', '^'), fc.constantFrom('', '~', '-'), fc.nat(99));
  await fc.assert(
    fc.asyncProperty(fc.array(term, { maxLength: 8 }), async (terms) => {
      const text = `5${terms.map(([operator, sign, number]) => ` ${operator} ${sign}${number}`).join('')}`;
      expect(await calculate(text)).toBe(new Function(`return ${text.replace(/\d+/g, '$&n')}`)());
    }),
  );
});

test('fuzz: any GenICam formula gives a number or a clear error', async () => {
  const tokens =
    '( ) ? : , + - * / % ** << >> ~ && = < 0 1.5 1e999 0xFFFFFFFFFFFFFFFF W X ROUND( LN( constructor $'.split(' ');
  await fc.assert(
    fc.asyncProperty(fc.array(fc.constantFrom(...tokens), { maxLength: 7 }), fc.boolean(), async (parts, isInteger) => {
      const result = await calculate(parts.join(' '), isInteger).catch((error) => error);
      if (!(result instanceof FormulaError)) expect(typeof result).toBe(isInteger ? 'bigint' : 'number');
    }),
  );
});

const register = (address, order = 'BigEndian') =>
  `<Address>${address}</Address><Length>4</Length><AccessMode>RW</AccessMode><pPort>Device</pPort><Endianess>${order}</Endianess>`;

const XML = `<?xml version="1.0"?>\r\n<RegisterDescription><Group Comment="exposure">
  <Float Name="ExposureTime"><pValue>Microseconds</pValue></Float>
  <Converter Name="Microseconds"><Constant Name="TICK">2.5</Constant>
    <FormulaTo>FROM / TICK</FormulaTo><FormulaFrom>TO * TICK</FormulaFrom><pValue>Ticks</pValue></Converter>
  <Integer Name="Ticks"><pValue>TicksRegister</pValue><Min>4</Min><pMax>MostTicks</pMax></Integer>
  <IntSwissKnife Name="MostTicks"><pVariable Name="L">LineSelector</pVariable>
    <Formula><![CDATA[L < 9 ? 4000 : 0]]></Formula></IntSwissKnife>
  <IntReg Name="TicksRegister">${register('0x0', 'LittleEndian')}</IntReg></Group>
  <Enumeration Name="LineSelector"><EnumEntry Name="Line1"><Value>0</Value></EnumEntry>
    <EnumEntry Name="Line2"><Value>1</Value></EnumEntry>
    <EnumEntry Name="Line3"><pIsImplemented>Never</pIsImplemented><Value>2</Value></EnumEntry><Value>0</Value></Enumeration>
  <IntSwissKnife Name="Never"><Formula>1 &lt; 0 &amp;&amp; 1</Formula></IntSwissKnife>
  <Boolean Name="LineInverter"><pValue>Inverted</pValue></Boolean>
  <StructReg>${register(4)}<pIndex Offset="4">LineSelector</pIndex>
    <StructEntry Name="Inverted"><Bit>0</Bit></StructEntry>
    <StructEntry Name="Trim"><LSB>31</LSB><MSB>28</MSB><Sign>Signed</Sign></StructEntry></StructReg>
  <Integer Name="Hen"><pValue>Egg</pValue></Integer><Integer Name="Egg"><pValue>Hen</pValue></Integer>
  <Port Name="Device"/></RegisterDescription>`;

function camera(bytes = Buffer.from(XML)) {
  const memory = Buffer.alloc(12);
  const port = {
    read: async (at, length) => memory.subarray(at, at + length),
    write: async (at, data) => memory.set(data, at),
  };
  return { memory, features: new Features(parseNodes(bytes), port) };
}

test.each(['utf8', 'utf16le'] as const)(
  'features go through converters, selectors and masks (%s with a BOM)',
  async (encoding) => {
    const { memory, features } = camera(Buffer.from(`\ufeff${XML}`, encoding));
    expect([await features.setNearest('ExposureTime', 1), await features.setNearest('ExposureTime', 1e6)]).toEqual([
      10, 10_000,
    ]);
    expect(await features.choices('LineSelector')).toEqual(['Line1', 'Line2']);
    for (const [name, value] of Object.entries({
      ExposureTime: 645,
      LineSelector: 'line2',
      Trim: -2,
      LineInverter: 'True',
    }))
      await features.set(name, value);
    expect(memory.toString('hex')).toBe('02010000' + '00000000' + '8000000e');
    expect([await features.number('Trim'), await features.number('LineInverter')]).toEqual([-2, 1]);
  },
);

test.each([
  ['ExposureTme', 1, 'did you mean "ExposureTime"?'],
  ['ExposureTime', 5, 'ExposureTime: must be a number from 10 to 10000, not 5'],
  ['LineSelector', 'Line3', 'must be one of Line1, Line2, not Line3'],
  ['Trim', 99, '99 does not fit the 4 bits'],
  ['Hen', 1, 'may form a circle'],
])('setting %s to %s is refused', async (name, value, message) => {
  await expect(camera().features.set(name, value)).rejects.toThrow(message);
});

test('a file that is too large, damaged or reaches outside is refused', () => {
  expect(unzipXml(zipSync({ 'a.xml': Buffer.from(XML) })).toString()).toBe(XML);
  expect(() => unzipXml(zipSync({ 'a.xml': new Uint8Array(MAX_XML_BYTES + 1) }, { level: 1 }))).toThrow(
    'unpacks to over',
  );
  expect(() => unzipXml(zipSync({ 'a.xml': Buffer.from(XML) }).subarray(0, 200))).toThrow(/zip is damaged|no XML file/);
  expect(() => parseNodes(Buffer.from('<!DOCTYPE a [<!ENTITY b SYSTEM "c">]><a/>'))).toThrow('DOCTYPE');
  expect(() => parseNodes(Buffer.from('<a>'.repeat(5000)))).toThrow('XML is damaged');
  expect(locate(['http://192.0.2.1/a.xml', 'local:///A.ZIP;0x10;ff?SchemaVersion=1.1.0'])).toEqual({
    address: 16,
    length: 255,
    zipped: true,
  });
});
