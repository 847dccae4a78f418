// A job started by In1 on a remote I/O module, with Out2 saying "ready" and the result read over Modbus RTU.
import assert from 'node:assert/strict';
import { createRequire } from 'node:module';
import type { RunningCell } from '../../../test/support/cell.ts';
import { COMMAND_REGISTERS, decodeTags, encodeCommands, STATE } from '../../../test/support/modbus-client.ts';
import type { ModbusDevice } from '../../../test/support/modbus-device.ts';
import { acknowledge, type TagClient, waitFor } from '../../../test/support/plc.ts';
import { type Connectors, type JobReply, type SoakClient, until } from './client.ts';
import { replyIn } from './plcs.ts';

const [TRIGGER, READY] = [0, 1];

export function wiring(module: ModbusDevice, job: number): object {
  return {
    backend: 'modbus',
    remote: { host: '127.0.0.1', port: module.port, timeout: 10 },
    in1: { line: TRIGGER, job, result_to: 'modbus.rtu' },
    out2: { line: READY, signal: 'ready' },
  };
}

async function serialMaster(path: string): Promise<TagClient> {
  const master = new (createRequire(import.meta.url)('modbus-serial'))();
  await master.connectRTUBuffered(path, { baudRate: 19200 });
  master.setTimeout(10_000);
  const commands = Buffer.alloc(2 * COMMAND_REGISTERS);
  return {
    read: async () => decodeTags((await master.readHoldingRegisters(STATE.address, STATE.count)).buffer, STATE.address),
    async write(values) {
      encodeCommands(commands, values);
      await master.writeRegisters(0, commands);
    },
    close: () => new Promise((closed) => master.close(closed)),
  };
}

export function wireConnectors(cell: RunningCell, module: ModbusDevice, serialPort: string, job: number): Connectors {
  let edges = 0;

  async function setInput(high: boolean): Promise<void> {
    module.inputs[TRIGGER] = high;
    await until(`In1 to be ${high}`, async () => (await cell.call('rc_iocontrol', 'get_io_values')).in1 === high);
  }

  async function pulse(): Promise<void> {
    await until('Out2 to say ready', () => module.coils[READY]);
    await setInput(true);
    edges++;
    await setInput(false);
  }

  async function connect(): Promise<SoakClient> {
    const plc = await serialMaster(serialPort);
    async function collect(): Promise<JobReply> {
      const reply = replyIn(await waitFor(plc, { 'Status.Done': true }), -edges);
      await acknowledge(plc);
      return reply;
    }
    if (edges > 0) await collect();
    return {
      onlyJob: job,
      job: () => pulse().then(collect),
      ask: async () => assert.equal((await plc.read())['Status.TestValue'], 1234.5),
      async vanish() {
        await pulse();
        await plc.close();
        module.interrupt();
        module.coils[READY] = false;
      },
      close: () => plc.close(),
    };
  }
  return { 'GPIO with Modbus RTU': connect };
}
