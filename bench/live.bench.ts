import { packagePath } from '../src/files/package.ts';
import { writeConfig } from '../test/support/cell.ts';
import { execute } from '../test/support/cli.ts';
import { defaultCellConfig } from '../test/support/default-cell.ts';
import { scratch } from '../test/support/scratch.ts';
import { printTable } from './table.ts';

const LENSES = { ideal: {}, 'distorted, so rectified': { distortion: [-0.1, 0.02] } };
/** The rc_visard's rates by its maker's figures; it was not at hand to be measured. */
const VENDOR_HERTZ = { High: 3, Full: 1 };

/** The default cell, with all its interfaces, streaming depth from the reference simulator at up to 25 Hz. */
export default async function live(): Promise<void> {
  const rows = [];
  for (const [quality, vendor] of Object.entries(VENDOR_HERTZ)) {
    for (const [lenses, optics] of Object.entries(LENSES)) {
      const config = defaultCellConfig();
      const file = writeConfig(scratch(), {
        ...config,
        source: { ...config.source, ...optics },
        nodes: { rc_stereomatching: { quality } },
      });
      const { status, stdout, stderr } = await execute(process.execPath, [
        packagePath('dist/bench/stereo/stream.js'),
        file,
      ]);
      if (status !== 0) throw new Error(stderr);
      const [hertz, processorMilliseconds, megabytes]: number[] = JSON.parse(stdout);
      rows.push([quality, lenses, hertz, hertz / vendor, processorMilliseconds, megabytes]);
    }
  }
  printTable(
    'Continuous depth in the live gateway, simulator included',
    ['Quality', 'Lenses', 'Hz', 'Times the rc_visard', 'Processor ms per frame', 'Peak MB'],
    rows,
  );
}
