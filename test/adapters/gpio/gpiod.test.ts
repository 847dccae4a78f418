// Shell scripts stand in for libgpiod's tools here. scripts/gpio-sim runs the real ones on a real kernel.
import { appendFileSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { startCell } from '../../support/cell.ts';
import { DEPTH_JOB } from '../../support/plc-cell.ts';
import { scratch } from '../../support/scratch.ts';

const TOOLS = {
  gpiodetect: 'if [ "$1" ]; then echo "gpiodetect (libgpiod) v2.2"; else echo "gpiochip3 [header] (2 lines)"; fi',
  gpioinfo: String.raw`printf 'gpiochip3 - 2 lines:\n\tline   0:\t"IN"\tinput\n\tline   1:\t"OUT"\tinput\n'`,
  gpioget: 'echo 0',
  gpiomon: 'exec tail -n +1 -f edges 3> gpio-event',
  gpioset: `if [ -e busy ]; then echo "gpioset: Device or resource busy" >&2; exit 1; fi
    echo "$*" >> levels; exec sleep 600 3> gpio-line`,
};

it('reports a line that is in use, takes it once it is free, and flashes it once for a bouncing trigger', async () => {
  const bin = scratch();
  for (const [name, script] of Object.entries(TOOLS))
    writeFileSync(join(bin, name), `#!/bin/sh\ncd "$(dirname "$0")"\n${script}\n`, { mode: 0o755 });
  for (const name of ['edges', 'levels', 'busy']) writeFileSync(join(bin, name), '');
  const cell = await startCell(
    {
      nodes: { rc_stereomatching: { acquisition_mode: 'SingleFrameOut1' } },
      jobs: { 1: DEPTH_JOB },
      interfaces: { gpio: { in1: { line: 'IN', job: 1 }, out1: { line: 'OUT' } } },
    },
    { env: { PATH: `${bin}:${process.env.PATH}` } },
  );
  const problems = async () => JSON.stringify((await cell.rest('/system')).stereogate.problems);
  await expect.poll(problems).toContain('Another program or driver uses the line');
  rmSync(join(bin, 'busy'));
  await expect.poll(problems).toBe('[]');

  appendFileSync(join(bin, 'edges'), '1 7.000000000\n2 7.000200000\n1 7.000900000\n');
  await expect.poll(() => cell.rest('/wire_log')).toContainEqual(expect.objectContaining({ client: 'in1' }));
  const levels = () => readFileSync(join(bin, 'levels'), 'utf8').trim().split('\n');
  await expect.poll(levels).toEqual([0, 1, 0].map((level) => `--chip=gpiochip3 1=${level}`));
});
