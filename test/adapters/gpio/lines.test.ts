import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { type Json, type RunningCell, startCell } from '../../support/cell.ts';
import { ModbusClient } from '../../support/modbus-client.ts';
import { ModbusDevice } from '../../support/modbus-device.ts';
import { acknowledge, waitFor } from '../../support/plc.ts';
import { DEPTH_JOB } from '../../support/plc-cell.ts';
import { scratch } from '../../support/scratch.ts';

const FLASH = { rc_stereomatching: { acquisition_mode: 'SingleFrameOut1' } };

const problems = async (cell: RunningCell) => JSON.stringify((await cell.rest('/system')).stereogate.problems);
const level = async (cell: RunningCell, line: string) => (await cell.call('rc_iocontrol', 'get_io_values'))[line];
const edges = async (cell: RunningCell): Promise<Json[]> =>
  (await cell.rest('/wire_log')).filter((entry: Json) => entry.interface === 'gpio');

describe('virtual lines', () => {
  let cell: RunningCell;

  beforeAll(async () => {
    const gpio = {
      backend: 'virtual',
      in1: { job: 1, result_to: 'modbus' },
      in2: { acquire: true, edge: 'falling' },
      out2: { signal: 'ready' },
    };
    cell = await startCell({ nodes: FLASH, jobs: { 1: DEPTH_JOB }, interfaces: { gpio, modbus: { port: 0 } } });
  });

  it("start a job whose result stays in the PLC's tags until it is acknowledged", async () => {
    const plc = await ModbusClient.connect(cell.port('modbus'));
    expect(await level(cell, 'out2')).toBe(true);
    await cell.rest('/io/in1', 'PUT', { pulse: true });
    expect(await waitFor(plc, { 'Status.Done': true })).toMatchObject({ 'Result.Valid': true, 'Result.RequestId': -1 });
    expect(await level(cell, 'out2')).toBe(false);

    await cell.rest('/io/in1', 'PUT', { pulse: true });
    expect(await plc.read()).toMatchObject({ 'Status.MissedTrigger': true, 'Result.RequestId': -1 });
    await acknowledge(plc);
    expect(await level(cell, 'out2')).toBe(true);
    await cell.rest('/io/in1', 'PUT', { high: true });
    await waitFor(plc, { 'Status.Done': true, 'Result.RequestId': -2 });
  });

  it('take a depth image on the chosen edge only', async () => {
    const { lines } = await cell.rest('/io/in2', 'PUT', { high: true });
    expect(lines[1]).toEqual({ name: 'in2', high: true, virtual: true, use: 'a falling edge takes a depth image' });
    await cell.rest('/io/in2', 'PUT', { high: false });
    const acquisitions = async () => (await edges(cell)).filter(({ client }) => client === 'in2');
    await expect.poll(acquisitions).toMatchObject([{ summary: 'falling edge: acquisition' }]);
    expect((await acquisitions())[0].refused).toBeUndefined();
  });

  it.each([
    ['out1', { high: true }, 404],
    ['in1', {}, 400],
    ['in1', { high: 'yes' }, 400],
  ])('refuse to drive %s with %j', async (line, body, status) => {
    expect((await cell.fetch(`/io/${line}`, 'PUT', body)).status).toBe(status);
  });
});

describe('a remote I/O module', () => {
  const module = new ModbusDevice();
  const [TRIGGER, PROJECTOR, DONE] = [3, 16, 17];
  let cell: RunningCell;

  beforeAll(async () => {
    module.inputs[TRIGGER] = true;
    await module.start();
    const gpio = {
      backend: 'modbus',
      remote: { host: '127.0.0.1', port: module.port, timeout: 3 },
      in1: { line: TRIGGER, job: 1 },
      out1: { line: PROJECTOR, inverted: true },
      out2: { line: DONE, signal: 'done' },
    };
    cell = await startCell({ nodes: FLASH, jobs: { 1: DEPTH_JOB }, interfaces: { gpio } });
  });
  afterAll(() => module.stop());

  it('starts nothing for an input that is already high, and leaves it to the hardware', async () => {
    await expect.poll(() => module.coils.slice(PROJECTOR)).toEqual([true, false]);
    expect(await level(cell, 'in1')).toBe(true);
    expect((await cell.fetch('/io/in1', 'PUT', { high: false })).status).toBe(403);
  });

  it('runs one job for an edge, with the projector on meanwhile, and then signals done', async () => {
    module.inputs[TRIGGER] = false;
    await expect.poll(() => level(cell, 'in1')).toBe(false);
    expect(module.switched).not.toContainEqual([PROJECTOR, false]);
    module.inputs[TRIGGER] = true;
    await expect.poll(() => module.coils.slice(PROJECTOR)).toEqual([true, true]);
    expect(module.switched).toContainEqual([PROJECTOR, false]);
    expect((await edges(cell)).map(({ summary, refused }) => [summary, refused])).toEqual([
      ['rising edge: job 1', undefined],
    ]);
  });

  it('fails a measurement while the projector cannot be switched, and recovers by itself', async () => {
    await module.stop();
    await expect.poll(() => problems(cell)).toContain(`127.0.0.1:${module.port}`);
    expect(await cell.job(1)).toMatchObject({ poses: [], return_code: { value: -7 } });
    await module.start();
    await expect.poll(() => problems(cell)).not.toContain('gpio/lines');
    expect((await cell.job(1)).poses).toHaveLength(1);
  });

  it('says that it cannot follow single exposures', async () => {
    await cell.set('rc_iocontrol', { out1_mode: 'ExposureActive' });
    expect(await problems(cell)).toContain('out1 stays inactive');
  });

  it('is left with inactive outputs', async () => {
    await cell.set('rc_iocontrol', { out1_mode: 'High' });
    await expect.poll(() => module.coils[PROJECTOR]).toBe(false);
    await cell.stop();
    expect(module.coils.slice(PROJECTOR)).toEqual([true, false]);
  });
});

describe('missing hardware', () => {
  it('is reported with what to do, while the rest runs', async () => {
    const interfaces = { gpio: { in1: { line: 'GPIO17' } } };
    const cell = await startCell({ jobs: { 1: DEPTH_JOB }, interfaces }, { env: { PATH: scratch() } });
    await expect.poll(() => problems(cell)).toContain('apt install gpiod');
    expect((await cell.job(1)).poses).toHaveLength(1);
  });
});
