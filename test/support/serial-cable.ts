import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

export interface SerialCable {
  /** The path of the PLC's end. */
  readonly plc: string;
  unplug(): Promise<unknown>;
}

/** `gateway` and `plc` in the folder are the cable's two ends. */
export async function plugSerialCable(folder: string): Promise<SerialCable> {
  const ends = ['gateway', 'plc'].map((name) => join(folder, name));
  const socat = spawn(
    'socat',
    ends.map((end) => `pty,raw,echo=0,link=${end}`),
    { stdio: 'ignore' },
  );
  await once(socat, 'spawn');
  const closed = once(socat, 'close');
  while (!ends.every((end) => existsSync(end))) {
    if (socat.exitCode !== null) throw new Error('socat could not make a serial cable');
    await sleep(10);
  }
  return {
    plc: ends[1],
    unplug() {
      socat.kill();
      return closed;
    },
  };
}
