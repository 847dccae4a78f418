import type { Transform } from '../../../geometry/transform.ts';
import { type Bitmap, printed, type SceneObject } from '../scene.ts';

// Square patterns, each row a hexadecimal number whose set bits are black.

/** The first tags of the AprilTag family 36h11 (APRIL Robotics Laboratory, University of Michigan), upright. */
const APRIL_TAGS = [
  'ff 95 c5 cf af d3 f7 ff',
  'ff 93 d1 87 cf a5 ed ff',
  'ff 91 db bf ed f7 e3 ff',
  'ff 8d f1 b1 ad 9b cf ff',
  'ff 8b 87 a1 eb bf bb ff',
  'ff 87 9d 93 a9 e3 a7 ff',
];

const QR_CODES = {
  stereogate:
    '1fc77f 104a41 174a5d 17515d 17455d 105541 1fd57f 001b00 0c4268 000f1b 05625d ' +
    '09bebb 0e431b 00199b 1fc2d5 104cb9 174f82 174490 175c5b 105528 1fc8d9',
  'BIN-0042':
    '1fc67f 104541 17425d 17465d 17575d 104641 1fd57f 001900 067bd0 1f2862 1ace39 ' +
    '1331ca 00ca90 001ccc 1fd952 1044e4 17480b 175162 175474 104b28 1fc472',
};

/** The side of every tag's black square, in metres. */
const TAG_SIZE = 0.1;

function toBitmap(pattern: string): Bitmap {
  const rows = pattern.split(' ');
  const bits = (row: string): string => Number.parseInt(row, 16).toString(2).padStart(rows.length, '0');
  return rows.map((row) => bits(row).replaceAll('1', '#').replaceAll('0', '.'));
}

/** `id` runs from 0 to 5. The pose is that of the tag's centre: x right, y down, z into the tag. */
export function aprilTag(worldFromTag: Transform, id: number, size = TAG_SIZE): SceneObject {
  const bitmap = toBitmap(APRIL_TAGS[id]);
  const cell = size / bitmap.length;
  // Half a cell more margin than the family asks for: OpenCV mistakes a tighter sheet's outline for the tag's.
  const sheet = printed(worldFromTag, bitmap, cell, 1.5 * cell);
  return { ...sheet, role: 'tag', tag: { family: '36h11', id: String(id), size } };
}

export function qrCode(worldFromTag: Transform, text: keyof typeof QR_CODES, size = TAG_SIZE): SceneObject {
  const bitmap = toBitmap(QR_CODES[text]);
  const cell = size / bitmap.length;
  // The standard asks for a quiet zone of four cells.
  return { ...printed(worldFromTag, bitmap, cell, 4 * cell), role: 'tag', tag: { family: 'qr', id: text, size } };
}
