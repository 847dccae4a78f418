import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import sharp from 'sharp';
import { expect, test } from 'vitest';
import { InputError } from '../../src/errors.ts';
import { encodeImage, encodePng16, readImage, readImage16 } from '../../src/imaging/image-file.ts';
import { decodePfm, encodePfm } from '../../src/imaging/pfm.ts';
import { scratch } from '../support/scratch.ts';

function saved(bytes) {
  const path = join(scratch(), 'image.png');
  writeFileSync(path, bytes);
  return path;
}

test.each([1, 3])('a PNG with %i channels keeps every value', async (channels) => {
  const image = { width: 16, height: 16, channels, data: new Uint8Array(256 * channels).map((_, i) => i) };
  expect(await readImage(saved(await encodeImage(image, 'png')))).toEqual(image);
});

test('a 16-bit PNG keeps every value', async () => {
  const image = { width: 2, height: 2, data: Uint16Array.of(0, 1, 300, 65535) };
  expect(await readImage16(saved(await encodePng16(image)))).toEqual(image);
});

test('a file that is no image is named', async () => {
  await expect(readImage(saved('hello'))).rejects.toThrow(/image\.png: cannot be read as an image/);
});

test('a big-endian PFM is read bottom row first', () => {
  const bytes = Buffer.concat([Buffer.from('Pf\n1 2\n1\n'), Buffer.from('3f80000040000000', 'hex')]);
  expect([...decodePfm(bytes).data]).toEqual([2, 1]);
});

test('fuzz: a damaged PFM is read at its stated size or refused', () => {
  const whole = encodePfm({ width: 3, height: 2, data: Float32Array.of(1, 2, 3, 4, 5, Number.NaN) });
  expect([...decodePfm(whole).data]).toEqual([1, 2, 3, 4, 5, Number.POSITIVE_INFINITY]);
  fc.assert(
    fc.property(fc.nat(whole.length), fc.nat(14), fc.nat(255), (length, at, value) => {
      const bytes = Buffer.from(whole);
      bytes[at] = value;
      try {
        const image = decodePfm(bytes.subarray(0, length));
        return image.data.length === image.width * image.height;
      } catch (error) {
        return error instanceof InputError;
      }
    }),
  );
});

test.each([
  ['grey', [0, 255, 0, 0], [0, 255]],
  ['colour', [0, 0, 0, 255, 0, 0, 0, 0], [0, 0, 0, 255, 255, 255]],
])('in a %s PNG, a transparent ground reads as white paper', async (kind, bytes, expected) => {
  const raw = sharp(Buffer.from(bytes), { raw: { width: 2, height: 1, channels: bytes.length / 2 } });
  const image = await readImage(
    saved(
      await raw
        .toColourspace(kind === 'grey' ? 'b-w' : 'srgb')
        .png()
        .toBuffer(),
    ),
  );
  expect([...image.data]).toEqual(expected);
});
