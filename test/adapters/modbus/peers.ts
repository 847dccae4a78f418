import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished } from 'vitest';
import type { Json } from '../../support/cell.ts';
import { execute } from '../../support/cli.ts';
import { PYTHON } from '../../support/needs.ts';

/** A whole handshake by pymodbus. `target` is a TCP port or a serial device. */
export async function pymodbus(target: string, job: number): Promise<Json> {
  const { stdout, stderr, status } = await execute(PYTHON, [join(import.meta.dirname, 'plc.py'), target, `${job}`]);
  expect(status, stderr).toBe(0);
  return JSON.parse(stdout);
}

/** A serial cable for the length of a test: `gateway` and `plc` in the folder are its two ends. */
export async function serialCable(folder: string): Promise<{ plc: string; unplug(): Promise<unknown> }> {
  const ends = ['gateway', 'plc'].map((name) => join(folder, name));
  const socat = spawn(
    'socat',
    ends.map((end) => `pty,raw,echo=0,link=${end}`),
    { stdio: 'ignore' },
  );
  const closed = once(socat, 'close');
  const unplug = () => {
    socat.kill();
    return closed;
  };
  onTestFinished(async () => void (await unplug()));
  await expect.poll(() => ends.every((end) => existsSync(end))).toBe(true);
  return { plc: ends[1], unplug };
}
