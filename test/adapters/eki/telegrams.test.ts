import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { z } from 'zod';
import { readArguments } from '../../../adapters/eki/arguments.ts';
import { TelegramFramer } from '../../../adapters/eki/framer.ts';
import { type Reply, writeReply } from '../../../adapters/eki/reply.ts';
import { keepBest } from '../../../adapters/eki/shorten.ts';
import { childOf, merge, parseTelegram } from '../../../adapters/eki/telegram.ts';
import { fieldOf } from '../../../src/config/fields.ts';
import { InputError } from '../../../src/errors.ts';
import { nothing, pose, time } from '../../../src/gateway/schema/shapes.ts';
import { frameXml, readEkiReply, serviceTelegram } from '../../support/eki.ts';
import { splitAt } from '../../support/wire.ts';

const OK = { value: 0, message: '' };
const service = {
  description: '',
  measures: true,
  args: z.object({ tags: z.array(z.object({ id: z.string(), size: z.number() })), robot_pose: pose, prior: pose }),
  response: nothing,
};
const argumentsOf = (...telegrams: string[]) =>
  readArguments(service, childOf(merge(telegrams.map(parseTelegram)), 'args'));
const reply = (shape: z.ZodObject, response: object, code = OK, entities = true) =>
  writeReply(fieldOf(shape), response, code, entities);
const read = (...given: Parameters<typeof reply>) => readEkiReply((reply(...given) as Reply).xml);

describe('requests', () => {
  it('collect a list over several telegrams, drop what is empty, and keep digits as text where text is declared', () => {
    expect(
      argumentsOf(
        '<req><args><tags><le><id>007</id><size>0.050000</size></le></tags></args></req>',
        '<req><args><tags><le><id>a&lt;&#228;&#x41;&amp;lt;</id><size></size></le></tags></args></req>',
        serviceTelegram(
          'n',
          's',
          `<tags><le><id></id><size/></le></tags>${frameXml('prior', ['', '', '', '', '', ''])}`,
        ),
      ),
    ).toEqual({ tags: [{ id: '007', size: 0.05 }, { id: 'a<äA&lt;' }] });
  });

  it('take $NULLFRAME as a pose, but not as the flange', () => {
    const zeros = [0, 0, 0, 0, 0, 0];
    expect(argumentsOf(serviceTelegram('n', 's', frameXml('robot_pose', zeros) + frameXml('prior', zeros)))).toEqual({
      prior: { position: { x: 0, y: 0, z: 0 }, orientation: { x: 0, y: 0, z: 0, w: 1 } },
    });
  });

  it.each([
    ['UTF-8', Buffer.from('<req><a>Größe</a></req>')],
    ['a Windows code page', Buffer.from('<req><a>Größe</a></req>', 'latin1')],
    [
      'a byte order mark and a declaration',
      Buffer.from('\ufeff<?xml version="1.0"?>\r\n<req >\r\n<a>Größe</a></req >'),
    ],
  ])('are read with %s', (_, bytes) => {
    expect([...new TelegramFramer().push(bytes)].map((xml) => childOf(parseTelegram(xml), 'a').text)).toEqual([
      'Größe',
    ]);
  });

  it('fuzz: are found however the stream is split and padded', () => {
    const text = fc.string({ unit: 'grapheme' }).map((each) => each.replaceAll('<', '&lt;'));
    const telegram = fc.oneof(
      fc.constant('<req/>'),
      text.map((each) => `<req><request a="/>">${each}</request></req>`),
    );
    const padded = fc.tuple(telegram, fc.string({ unit: fc.constantFrom('\0', ' ', '\r', '\n') }));
    fc.assert(
      fc.property(fc.array(padded), fc.array(fc.nat(), { maxLength: 50 }), (telegrams, cuts) => {
        const framer = new TelegramFramer();
        const found = splitAt(Buffer.from(telegrams.flat().join('')), cuts).flatMap((piece) => [...framer.push(piece)]);
        expect([found, framer.unfinished]).toEqual([telegrams.map(([xml]) => xml), '']);
      }),
    );
  });

  it('fuzz: when damaged, are read or refused with a reason', () => {
    const whole = serviceTelegram(
      'n',
      's',
      `<tags><le><id>a</id><size>1</size></le></tags>${frameXml('prior', [1, 2, 3, 4, 5, 6])}`,
    );
    const insert = fc.oneof(
      fc.string({ maxLength: 3 }),
      fc.constantFrom('</req>', '<le>', '&#1114112;', '<?x?>', '<constructor/>', '<!--'),
    );
    fc.assert(
      fc.property(fc.array(fc.tuple(fc.nat(whole.length), fc.nat(8), insert), { maxLength: 3 }), (edits) => {
        const damaged = edits.reduce((xml, [at, cut, added]) => xml.slice(0, at) + added + xml.slice(at + cut), whole);
        try {
          for (const xml of new TelegramFramer().push(Buffer.from(damaged))) expect(argumentsOf(xml)).toBeDefined();
        } catch (error) {
          if (!(error instanceof InputError)) throw error;
        }
      }),
    );
  });
});

describe('replies', () => {
  const tags = z.object({ tags: z.array(z.object({ id: z.string(), pose, timestamp: time })) });
  const V1 = {
    position: { x: 0.4125, y: -0.23025, z: 0.655 },
    orientation: { x: 0.0381345765, y: 0.1893078574, z: 0.2392983377, w: 0.9515485246 },
  };
  const BLANK = { position: { x: 0, y: 0, z: 0 }, orientation: { x: 0, y: 0, z: 0, w: 0 } };
  const tag = (id: string, at: object = V1) => ({ id, pose: at, timestamp: { sec: 1700000000, nsec: 250 } });

  it("have the vendor's form, with poses in millimetres and A, B, C", () => {
    expect((reply(tags, { tags: [tag('36h11_9')] }) as Reply).xml).toBe(
      '<res><tags><le><id>36h11_9</id><pose X="412.5" Y="-230.25" Z="655" A="30" B="20" C="10"></pose>' +
        '<timestamp sec="1700000000" nsec="250"></timestamp></le></tags><return_code value="0" message=""></return_code></res>',
    );
  });

  it('write no exponent and no negative zero', () => {
    const values = [1e-7, -1e-7, 100, 0.00012, 1e21];
    expect(read(z.object({ values: z.array(z.number()) }), { values }).res.values.le).toEqual([
      '0',
      '0',
      '100',
      '0.00012',
      `1${'0'.repeat(21)}`,
    ]);
  });

  it('leave a blank pose out, except in a list, whose queues must stay in step', () => {
    expect(read(z.object({ pose }), { pose: BLANK }, { value: -8, message: 'no' }).res.pose).toBeUndefined();
    expect(read(tags, { tags: [tag('a', BLANK), tag('b')] }).res.tags.le.map((each) => each.pose.X)).toEqual([
      '0',
      '412.5',
    ]);
  });

  it('fuzz: carry any QR text as that text, in one line of ASCII', () => {
    const piece = fc.oneof(
      fc.string({ unit: 'grapheme', maxLength: 1 }),
      fc.constantFrom('</res>', '"', '&amp;', '\r\n', ']]>', "'"),
    );
    fc.assert(
      fc.property(fc.string({ unit: piece, maxLength: 10 }), (id) => {
        const { xml, res } = read(tags, { tags: [tag(id)] }, { value: 1, message: id });
        expect(xml).toMatch(/^[ -~]+$/);
        expect(xml.indexOf('</res>')).toBe(xml.length - 6);
        expect(res.tags.le[0].id).toBe(id);
      }),
    );
  });

  it('replace what XML cannot carry, and all special characters if entities are off', () => {
    expect(read(tags, { tags: [tag('a\0\x1d\ud800b')] }).res.tags.le[0].id).toBe('a???b');
    expect(read(tags, { tags: [tag('<ä&"\n')] }, OK, false).xml).toContain("<id>(?+' </id>");
  });

  it('cut a text at 512 characters, never inside an entity, and say so', () => {
    const { code, res } = read(tags, { tags: [tag(`${'x'.repeat(510)}<y`)] });
    expect([code, res.tags.le[0].id]).toEqual([901, 'x'.repeat(510)]);
  });

  it("keep `message` within the 160 characters of the vendor's hand-eye program", () => {
    const { res } = read(z.object({ message: z.string() }), { message: '5° '.repeat(50) });
    expect(res.message).toMatch(/^5 deg .{154}$/);
  });

  it('are refused past 512 values on a path, counted over nested lists, or past 65,534 bytes', () => {
    const nested = z.object({ items: z.array(z.object({ ids: z.array(z.int32()) })) });
    const items = (last: number) => ({ items: [256, last].map((length) => ({ ids: Array(length).fill(1) })) });
    expect(read(nested, items(256)).code).toBe(0);
    expect(reply(nested, items(257))).toMatch(/res\/items\/le\/ids\/le would have 513 items/);
    expect(reply(tags, { tags: Array(120).fill(tag('x'.repeat(500))) })).toMatch(/bytes/);
  });

  it("keep a detection's best 32, and the items that its grasps belong to", () => {
    const results = z.array(z.object({ pose }));
    const items = Array.from({ length: 40 }, (_, n) => ({ uuid: `item${n}` }));
    const { response, code } = keepBest(
      { ...service, response: z.object({ grasps: results, items: results }) },
      { response: { grasps: [{ item_uuid: 'item39' }], items }, code: OK },
    );
    expect(response.items).toEqual([...items.slice(0, 31), items[39]]);
    expect(code).toEqual({ value: 900, message: 'only the best 32 of 40 items were sent' });
  });
});
