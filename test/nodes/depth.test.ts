import { beforeAll, describe, expect, test } from 'vitest';
import { decodePfm } from '../../src/imaging/pfm.ts';
import { startCell } from '../support/cell.ts';
import { data, dataPath, lacks } from '../support/needs.ts';

const measure = (cell, args = {}) => cell.call('rc_measure', 'measure_depth', { pose_frame: 'camera', ...args });
const secondsOf = ({ sec, nsec }) => sec + nsec / 1e9;

describe('in the simulated cell', () => {
  let cell;
  beforeAll(async () => {
    cell = await startCell({ source: { type: 'simulator', width: 640 } });
  });

  test('nothing is matched until somebody asks, and then from images exposed after the call', async () => {
    expect(await cell.status('rc_stereomatching')).toEqual({ fps: '0' });
    expect((await measure(cell, { data_acquisition_mode: 'USE_LAST' })).return_code.value).toBe(-4);
    const before = Date.now() / 1000;
    const { timestamp, overall } = await measure(cell);
    expect(secondsOf(timestamp)).toBeGreaterThan(before - 0.005);
    expect(overall.mean_z.z).toBeCloseTo(1, 0);
    expect(await cell.status('rc_stereomatching')).toMatchObject({ width: '320', height: '240' });
  });

  test('cells run row by row, and their points project into them', async () => {
    const { cells } = await measure(cell, { cell_count: { x: 4, y: 2 } });
    const { focal } = await cell.status('rc_camera');
    const pixels = cells.map(({ mean_z: { x, y, z } }) => [x, y].map((each) => Math.round((640 * focal * each) / z)));
    expect(pixels).toEqual([-120, 120].flatMap((y) => [-240, -80, 80, 240].map((x) => [x, y])));
    for (const { min_z, mean_z, max_z } of cells) expect(min_z.z <= mean_z.z && mean_z.z <= max_z.z).toBe(true);
  });

  test.each([
    [{ cell_count: { x: 11, y: 10 } }, -1, /1 to 100 cells/],
    [{ region_of_interest_2d: { offset_x: 600, offset_y: 0, width: 50, height: 50 } }, -1, /inside the 640x480 image/],
    [{ region_of_interest_2d_id: 'nowhere' }, -1, /unknown 2D region/],
    [{ pose_frame: 'external' }, -8, /hand-eye calibration/],
  ])('%j is refused', async (args, value, message) => {
    expect((await measure(cell, args)).return_code).toEqual({ value, message: expect.stringMatching(message) });
  });

  test('a trigger is refused in Continuous mode; in a single mode its result is kept as the newest', async () => {
    const trigger = async () => (await cell.call('rc_stereomatching', 'acquisition_trigger')).return_code.value;
    expect(await trigger()).toBe(-8);
    await cell.set('rc_stereomatching', { acquisition_mode: 'SingleFrame' });
    const before = Date.now() / 1000;
    expect(await trigger()).toBe(0);
    const { timestamp } = await measure(cell, { data_acquisition_mode: 'USE_LAST' });
    expect(secondsOf(timestamp)).toBeGreaterThan(before - 0.005);
    const image = await cell.fetch('/images/confidence');
    expect(image.headers.get('x-timestamp')).toBe(`${timestamp.sec}.${String(timestamp.nsec).padStart(9, '0')}`);
  });

  test('Single + Out1 lights one pair, leaves Out1 low, and measures the plain surfaces', async () => {
    const onTheMat = async (acquisition_mode) => {
      await cell.set('rc_stereomatching', { acquisition_mode });
      const { overall } = await measure(cell, {
        region_of_interest_2d: { offset_x: 50, offset_y: 140, width: 50, height: 200 },
      });
      return { lit: (await cell.fetch('/images/left?last=true&format=jpeg')).headers.get('x-out1'), ...overall };
    };
    const unlit = await onTheMat('SingleFrame');
    await cell.set('rc_iocontrol', { out1_mode: 'High' });
    const lit = await onTheMat('SingleFrameOut1');
    expect([unlit.lit, lit.lit]).toEqual(['0', '1']);
    expect((await cell.call('rc_iocontrol', 'get_io_values')).out1).toBe(false);
    expect(await cell.get('rc_iocontrol', 'out1_mode')).toBe('Low');
    expect(lit.mean_z.z).toBeCloseTo(1.1, 1);
    expect(lit.coverage).toBeGreaterThan(0.95);
    expect(unlit.coverage).toBeLessThan(0.5);
  });

  test('with Out1 alternating, only lit pairs are matched', async () => {
    await cell.set('rc_stereomatching', { acquisition_mode: 'Continuous', quality: 'Medium' });
    await cell.set('rc_iocontrol', { out1_mode: 'ExposureAlternateActive' });
    for (let n = 0; n < 4; n++) expect((await cell.fetch('/images/error')).headers.get('x-out1')).toBe('1');
    await cell.set('rc_iocontrol', { out1_mode: 'Low' });
  });

  test('exposure acts on the image, and leaving auto exposure keeps its values', async () => {
    await cell.set('rc_camera', { exp_max: 0.002 });
    await expect.poll(async () => Number((await cell.status('rc_camera')).gain)).toBeGreaterThan(3);
    await cell.set('rc_stereocamera', { exp_auto: false });
    expect([await cell.get('rc_camera', 'exp_control'), await cell.get('rc_camera', 'exp_value')]).toEqual([
      'Manual',
      0.002,
    ]);
    await cell.set('rc_camera', { exp_value: 0.0002, gain_value: 0 });
    await cell.fetch('/images/left');
    expect(Number((await cell.status('rc_camera')).brightness)).toBeLessThan(0.05);
  });
});

describe.skipIf(lacks(data('stereo/Motorcycle')))('on a recording', () => {
  let cell;
  beforeAll(async () => {
    cell = await startCell({ source: { type: 'recording', path: dataPath('stereo/Motorcycle') } });
  });
  const bytes = async (path) => Buffer.from(await (await cell.fetch(path)).arrayBuffer());

  test('disparity, depth and cloud of one match agree with each other and with the camera in the header', async () => {
    const response = await cell.fetch('/images/disparity?format=pfm');
    const { focal, baseline, doffs } = JSON.parse(response.headers.get('x-camera'));
    const disparity = decodePfm(Buffer.from(await response.arrayBuffer())).data;
    const depth = decodePfm(await bytes('/images/depth?last=true')).data;
    const valid = [...disparity.keys()].filter((at) => Number.isFinite(disparity[at]));
    expect(doffs).toBeCloseTo(32.778 / 2);
    expect(valid.length).toBeGreaterThan(0.6 * disparity.length);
    expect(valid.filter((at) => Math.abs(depth[at] - (focal * baseline) / (disparity[at] + doffs)) > 1e-5)).toEqual([]);
    expect((await bytes('/images/cloud?last=true')).toString('latin1', 0, 300)).toContain(
      `element vertex ${valid.length}\n`,
    );
  });

  test('the views come in colour', async () => {
    const PNG_COLOUR_TYPE = 25;
    expect((await bytes('/images/right'))[PNG_COLOUR_TYPE]).toBe(2);
  });

  test('what a recording cannot honour says so', async () => {
    expect((await cell.set('rc_camera', { exp_value: 0.001 }))[0].description).toContain(
      'No effect: this source has no control of exposure',
    );
    await expect(cell.set('rc_iocontrol', { out1_mode: 'ExposureActive' })).rejects.toThrow(
      /400 .*cannot switch a line in step/,
    );
  });
});
