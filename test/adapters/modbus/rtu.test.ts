import { SerialPort } from 'serialport';
import { describe, expect, it, onTestFinished } from 'vitest';
import { rtuFrame } from '../../../adapters/modbus/rtu-framing.ts';
import { type Json, type RunningCell, startCell } from '../../support/cell.ts';
import { execute } from '../../support/cli.ts';
import { lacks, program, pythonModule } from '../../support/needs.ts';
import { DEPTH_JOB } from '../../support/plc-cell.ts';
import { scratch } from '../../support/scratch.ts';
import { pymodbus, serialCable } from './peers.ts';

const frame = (unit: number, pdu: string) => rtuFrame(unit, Buffer.from(pdu.replaceAll(' ', ''), 'hex'));
const problems = async (cell: RunningCell) => JSON.stringify((await cell.rest('/system')).stereogate.problems);

function serialCell(folder: string, rtu: object = {}) {
  const modbus = { tcp: false, rtu: { device: 'gateway', parity: 'none', ...rtu } };
  return startCell({ jobs: { 1: DEPTH_JOB }, interfaces: { modbus } }, { folder });
}

function master(path: string) {
  const port = new SerialPort({ path, baudRate: 19200 }).on('error', () => {});
  onTestFinished(() => new Promise((resolve) => port.close(() => resolve())));
  const received: Buffer[] = [];
  port.on('data', (chunk) => received.push(chunk));
  return { port, received: () => Buffer.concat(received) };
}

describe.skipIf(lacks(program('socat'), program('mbpoll'), pythonModule('pymodbus.client')))('Modbus RTU', () => {
  it('reports a missing port, serves once it is there, and again after it was pulled', async () => {
    const folder = scratch();
    const cell = await serialCell(folder);
    expect(await problems(cell)).toMatch(/serial port .*gateway cannot be opened: No such file/);
    const first = await serialCable(folder);
    await expect.poll(() => problems(cell)).toBe('[]');
    expect(await pymodbus(first.plc, 1)).toMatchObject({ request_id: 77, valid: 1, vendor: 'stereogate' });

    await first.unplug();
    await expect.poll(() => problems(cell)).toContain('serial port');
    const second = await serialCable(folder);
    await expect.poll(() => problems(cell)).toBe('[]');
    const options = ['-m', 'rtu', '-P', 'none', '-o', '10', '-0', '-1', '-B', '-t', '4:float', '-r', '114'];
    expect((await execute('mbpoll', [...options, second.plc])).stdout).toContain('1234.5');
  });

  it('obeys a broadcast in silence, and ignores a wrong CRC and other units', async () => {
    const folder = scratch();
    const cable = await serialCable(folder);
    const cell = await serialCell(folder, { unit: 5 });
    const { port, received } = master(cable.plc);
    const damaged = frame(5, '06 0008 0063');
    damaged[7] ^= 1;
    port.write(Buffer.concat([frame(0, '06 0008 0007'), frame(6, '06 0008 0001'), frame(6, '03 02 0001'), damaged]));
    port.write(frame(5, '03 0008 0001'));
    await expect.poll(received).toEqual(frame(5, '03 02 0007'));

    port.write(damaged);
    const reasons = async () => (await cell.rest('/wire_log')).map((entry: Json) => entry.refused).join();
    await expect.poll(reasons).toContain('wrong CRC');
    port.write(frame(5, '11'));
    await expect.poll(received).toEqual(Buffer.concat([frame(5, '03 02 0007'), frame(5, '91 01')]));
  });

  it('does not answer its own echo', async () => {
    const folder = scratch();
    const cable = await serialCable(folder);
    await serialCell(folder, { echo: true });
    const { port, received } = master(cable.plc);
    port.on('data', (chunk) => port.write(chunk));
    port.write(frame(1, '06 0008 0007'));
    await expect.poll(() => received().length).toBeGreaterThanOrEqual(8);
    port.write(frame(1, '03 0008 0001'));
    await expect.poll(received).toEqual(Buffer.concat([frame(1, '06 0008 0007'), frame(1, '03 02 0007')]));
  });
});
