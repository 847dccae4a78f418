// The page's own parsing and geometry, against the gateway's.
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { packMessage } from '../../adapters/rest/live/messages.ts';
import { packDepth } from '../../adapters/rest/live/tasks.ts';
import { toPose } from '../../src/gateway/schema/shapes.ts';
import { backProject, depthFromDisparity } from '../../src/geometry/camera.ts';
import { fromRotationVector } from '../../src/geometry/rotation.ts';
import { apply } from '../../src/geometry/transform.ts';
import { depthOf, splitMessage } from '../../web/src/api/picture.ts';
import type { Field } from '../../web/src/api/types.ts';
import { placeFaults, readDraft, readNumber } from '../../web/src/forms/values.ts';
import { fixed, sentence } from '../../web/src/ui/format.ts';
import { readingAt } from '../../web/src/view/depth.ts';
import { place } from '../../web/src/view/geometry.ts';

const coordinate = fc.double({ min: -3, max: 3, noNaN: true });
const vector = fc.tuple(coordinate, coordinate, coordinate);
const closeTo = (point: readonly number[], digits: number) => point.map((each) => expect.closeTo(each, digits));

describe('typed numbers', () => {
  it.each([
    ['0,5', 0.5],
    ['0,125', 0.125],
    [' −12.5 ', -12.5],
    ['1.000', 1],
    ['6.6e-5', 0.000066],
  ])('%s is %d', (text, value) => expect(readNumber(text)).toBe(value));

  it.each([
    ['1,250', '1,250 may mean 1.250 or 1250'],
    ['1.250,5', 'must be a number'],
    ['0x10', 'must be a number'],
    ['', 'must be a number'],
    ['1e999', 'must be a number'],
    ['12 mm', 'must be a number'],
  ])('"%s" is refused', (text, message) => expect(() => readNumber(text)).toThrow(message));

  it('fuzz: any number that the page shows reads back as itself', () => {
    fc.assert(
      fc.property(fc.double({ noNaN: true, noDefaultInfinity: true }), (value) => readNumber(String(value)) === value),
    );
  });

  it('fuzz: any text gives a whole number in range, or a reason', () => {
    const text = fc.string({ unit: fc.constantFrom(...'0123456789.,-+e x'), maxLength: 6 });
    fc.assert(
      fc.property(text, (typed) => {
        const faults = new Map<string, string>();
        const value = readDraft({ kind: 'integer', min: -5, max: 50 }, typed, faults) as number;
        return faults.size === 1 ? value === undefined : Number.isInteger(value) && value >= -5 && value <= 50;
      }),
    );
  });
});

describe('refusals', () => {
  const size: Field = { kind: 'object', fields: { x: { kind: 'float' } } };
  const form: Field = { kind: 'object', fields: { id: { kind: 'string' }, models: { kind: 'list', item: size } } };

  it('go to the deepest field that they name', () => {
    const message =
      'id: is missing; it must be text; models.1.x: must be at most 2; models.0.y: unknown; constructor: no';
    expect(Object.fromEntries(placeFaults(message, form))).toEqual({
      id: 'is missing; it must be text',
      'models.1.x': 'must be at most 2',
      'models.0': 'models.0.y: unknown',
      '': 'constructor: no',
    });
  });

  it('keep the spelling of a name that they start with', () => {
    const shown = ['rc_camera is down', 'mindepth (3 m) is too far', 'the board is blurred'].map(sentence);
    expect(shown).toEqual(['rc_camera is down', 'mindepth (3 m) is too far', 'The board is blurred']);
  });
});

it('shows no number for a missing value, and no minus before a zero', () => {
  expect([fixed(undefined, 1), fixed('', 1), fixed(-0.004, 2, 'mm'), fixed('-0.05', 2)]).toEqual([
    '–',
    '–',
    '0.00 mm',
    '-0.05',
  ]);
});

it('places points as the gateway does', () => {
  fc.assert(
    fc.property(vector, vector, vector, (turn, translation, point) => {
      const transform = { rotation: fromRotationVector(turn), translation };
      expect(place(toPose(transform), point)).toEqual(closeTo(apply(transform, point), 9));
    }),
  );
});

it('reads under the cursor the point that was measured, however the map was thinned', () => {
  const disparities = fc.array(fc.oneof(fc.constant(Number.NaN), fc.float({ min: 40, max: 250, noNaN: true })), {
    minLength: 35,
    maxLength: 35,
  });
  fc.assert(
    fc.property(
      disparities,
      fc.integer({ min: 2, max: 8 }),
      fc.integer({ min: 0, max: 20 }),
      (values, maxWidth, doffs) => {
        const camera = { width: 7, height: 5, focal: 540, cx: 3.2, cy: 1.9, baseline: 0.065, doffs };
        const [confidence, error] = [new Uint8Array(35).fill(204), new Uint8Array(35).fill(8)];
        const { header, bytes } = packDepth(
          { ...camera, camera, disparity: Float32Array.from(values), confidence, error },
          maxWidth,
        );
        const map = depthOf(splitMessage(Uint8Array.from(packMessage({ depth: header }, { depth: bytes })).buffer));
        const [column, row] = [map.camera.width - 1, map.camera.height - 1];
        const [x, y] = [column * map.stride, row * map.stride];
        const depth = depthFromDisparity(camera, values[7 * y + x]);
        const expected = {
          point: closeTo(backProject(camera, x, y, depth), 4),
          confidence: 0.8,
          error: expect.closeTo((0.5 * depth ** 2) / (540 * 0.065), 5),
        };
        expect(readingAt(map, [column, row])).toEqual(Number.isNaN(depth) ? undefined : expected);
      },
    ),
  );
});
