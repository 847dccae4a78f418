import { describe, expect, it, onTestFinished } from 'vitest';
import { startCell } from '../../support/cell.ts';
import { ModbusDevice } from '../../support/modbus-device.ts';
import { acknowledge, runJob, trigger, waitFor } from '../../support/plc.ts';
import { DEPTH_JOB } from '../../support/plc-cell.ts';

const OFFSET = 1000;

describe('a PLC that can only be a Modbus server', () => {
  it('runs jobs through its own registers, keeps a result across an outage, and loses Ready at shutdown', async () => {
    const device = await new ModbusDevice().start();
    onTestFinished(() => device.stop());
    const program = device.program(OFFSET);
    const client = { host: '127.0.0.1', port: device.port, offset: OFFSET, motion: true };
    const cell = await startCell({ jobs: { 1: DEPTH_JOB }, interfaces: { modbus: { tcp: false, client } } });
    const problems = async () => JSON.stringify((await cell.rest('/system')).stereogate.problems);

    const result = await trigger(program, { job: 1, requestId: 1 });
    expect(result).toMatchObject({ 'Result.Valid': true, 'Result.RequestId': 1, 'Status.TestValue': 1234.5 });

    await device.stop();
    await expect.poll(problems).toContain(`127.0.0.1:${device.port}`);
    device.registers.fill(0, 2 * (OFFSET + 100));
    await device.start();
    expect(await waitFor(program, { 'Status.Done': true })).toMatchObject({ 'Result.Z': result['Result.Z'] });
    await acknowledge(program);
    expect(await runJob(program, { job: 1, requestId: 2 })).toMatchObject({ 'Result.RequestId': 2 });
    expect(await problems()).toBe('[]');

    await waitFor(program, { 'Status.Ready': true });
    await cell.stop();
    expect((await program.read())['Status.Ready']).toBe(false);
  });
});
