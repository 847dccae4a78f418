import { join } from 'node:path';
import { expect, onTestFinished } from 'vitest';
import type { Json } from '../../support/cell.ts';
import { execute } from '../../support/cli.ts';
import { PYTHON } from '../../support/needs.ts';
import { plugSerialCable, type SerialCable } from '../../support/serial-cable.ts';

/** A whole handshake by pymodbus. `target` is a TCP port or a serial device. */
export async function pymodbus(target: string, job: number): Promise<Json> {
  const { stdout, stderr, status } = await execute(PYTHON, [join(import.meta.dirname, 'plc.py'), target, `${job}`]);
  expect(status, stderr).toBe(0);
  return JSON.parse(stdout);
}

/** A serial cable for the length of a test. */
export async function serialCable(folder: string): Promise<SerialCable> {
  const cable = await plugSerialCable(folder);
  onTestFinished(async () => void (await cable.unplug()));
  return cable;
}
