import { readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { prepareZXingModule, writeBarcode } from 'zxing-wasm/writer';
import { rotationAngle, toDegrees } from '../../src/geometry/rotation.ts';
import { IDENTITY } from '../../src/geometry/transform.ts';
import { distance } from '../../src/geometry/vector.ts';
import { encodeImage } from '../../src/imaging/image-file.ts';
import { at, createRig, printed, renderPair, type Scene } from '../../src/sources/simulator/index.ts';
import { trueTags } from '../detection/truth.ts';
import { type Json, type RunningCell, startCell } from '../support/cell.ts';
import { EkiClient } from '../support/eki.ts';
import { scratch } from '../support/scratch.ts';
import { codeOf, poseOf, showScene, startPickCell } from './detection-cell.ts';

const APRIL = 'rc_april_tag_detect';
const QR = 'rc_qr_code_detect';

describe('tags on a table', () => {
  let cell: RunningCell;
  let scene: Scene;
  const detect = (args = {}) => cell.call(APRIL, 'detect', args);
  const fieldOf = async (field: string, args = {}) => (await detect(args)).tags.map((tag: Json) => tag[field]).sort();

  beforeAll(async () => {
    cell = await startPickCell();
    scene = await showScene(cell, 'tags', 1);
  });

  test('each has its pose at the upper left corner, and its size is measured', async () => {
    const tags = [...(await detect()).tags, ...(await cell.call(QR, 'detect')).tags];
    expect(tags).toHaveLength(6);
    for (const truth of trueTags(scene)) {
      const tag = tags.find(({ id }) => id === truth.id);
      expect(distance(poseOf(tag).translation, truth.pose.translation)).toBeLessThan(0.0005);
      expect(toDegrees(rotationAngle(poseOf(tag).rotation, truth.pose.rotation))).toBeLessThan(0.3);
      expect(tag).toMatchObject({ size: expect.closeTo(0.1, 3), pose_frame: 'camera' });
    }
  });

  test('a filter takes ids, families and sizes as alternatives', async () => {
    await cell.set(APRIL, { quality: 'M' });
    const tags = [
      { id: '36h11_1', size: 0 },
      { id: '36h11_2', size: 0.105 },
      { id: '36h11', size: 0.05 },
      { id: '16h5' },
    ];
    expect(await fieldOf('id', { tags })).toEqual(['36h11_1', '36h11_2']);
    expect((await detect({ tags: [{ id: '41h12' }] })).return_code).toEqual({
      value: -1,
      message: expect.stringMatching(/36h11/),
    });
    await cell.set(APRIL, { detect_inverted_tags: true });
    expect(await detect()).toMatchObject({ tags: [], return_code: { value: 0 } });
    await cell.set(APRIL, { detect_inverted_tags: false });
  });

  test('no pair is used twice, even from the cache', async () => {
    await cell.set(APRIL, { use_cached_images: true });
    expect((await detect()).timestamp).not.toEqual((await detect()).timestamp);
    await cell.set(APRIL, { use_cached_images: false });
  });

  test('instance ids last while the node runs and the tags stay put', async () => {
    const first = await fieldOf('instance_id');
    expect(new Set(first).size).toBe(4);
    expect(await fieldOf('instance_id')).toEqual(first);
    expect(await cell.call(APRIL, 'stop')).toEqual({ accepted: true, current_state: 'IDLE' });
    expect(codeOf(await detect())).toBe(201);
    await cell.call(APRIL, 'start');
    expect(new Set([...first, ...(await fieldOf('instance_id'))]).size).toBe(8);
  });
});

test("a QR code's text stays text over REST and EKI", async () => {
  const text = '"a" <b>&amp;</res>\r\nzwölf\t日本 😀';
  const wasm = readFileSync(createRequire(import.meta.url).resolve('zxing-wasm/writer/zxing_writer.wasm'));
  prepareZXingModule({ overrides: { wasmBinary: new Uint8Array(wasm).buffer } });
  const { width, data } = (await writeBarcode(text, { format: 'QRCode' })).symbol;
  const bitmap = Array.from({ length: width }, (_, row) =>
    [...data.subarray(row * width, (row + 1) * width)].map((grey) => (grey ? '.' : '#')).join(''),
  );
  const pair = renderPair(
    { worldFromCamera: IDENTITY, objects: [printed(at([0, 0, 0.5], [0.2, 0, 0.3]), bitmap, 0.005, 0.02)] },
    { rig: createRig({ width: 640 }) },
  );
  const path = scratch();
  writeFileSync(join(path, 'im0.png'), await encodeImage(pair.left, 'png'));
  writeFileSync(join(path, 'im1.png'), await encodeImage(pair.right, 'png'));
  const matrix = '[540 0 319.5; 0 540 239.5; 0 0 1]';
  writeFileSync(
    join(path, 'calib.txt'),
    `cam0=${matrix}\ncam1=${matrix}\ndoffs=0\nbaseline=65\nwidth=640\nheight=480\n`,
  );

  const cell = await startCell({ source: { type: 'recording', path }, interfaces: { eki: { port: 0 } } });
  expect((await cell.call(QR, 'detect', { tags: [{ id: text }] })).tags).toMatchObject([
    { id: text, size: expect.closeTo(0.005 * width, 3) },
  ]);
  const robot = await EkiClient.connect(cell.port('eki'));
  const { res, xml } = await robot.call(QR, 'detect');
  expect(xml.match(/<\/res>/g)).toHaveLength(1);
  expect(res.tags.le).toMatchObject([{ id: text }]);
});
