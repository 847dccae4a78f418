import { availableParallelism } from 'node:os';
import { type AddCommand, command, repeated, wholeNumber } from '../command.ts';
import type { DepthOptions } from '../depth/run.ts';

const addDepth: AddCommand = (program) => {
  command(
    program,
    'depth <left> <right>',
    'match one stereo pair',
    'depth left.png right.png --calib calib.txt --out result',
  )
    .requiredOption('--out <dir>', 'folder for disparity.pfm, confidence.pfm, error.pfm and preview.png')
    .option(
      '--calib <file>',
      'calibration, repeatable; adds depth.pfm and cloud.ply. Without it the pair must be rectified',
      repeated,
    )
    .option('--max-disparity <pixels>', 'largest disparity to search, in pixels of the input', wholeNumber(1, 65535))
    .option('--quality <name>', 'Full, High, Medium or Low: 1/1, 1/2, 1/4 or 1/6 of the size (default: Full)')
    .option('--threads <count>', 'threads to use; the result is the same', wholeNumber(1, 1024), availableParallelism())
    .option('--set <name=value>', 'a parameter of rc_stereomatching, such as minconf=0.9; repeatable', repeated)
    .option('--repeat <count>', 'match this often after a warm-up, and report the median time', wholeNumber(1, 10_000))
    .action(async (left: string, right: string, options: DepthOptions) => {
      const { runDepth } = await import('../depth/run.ts');
      await runDepth(left, right, options);
    });
};

export default addDepth;
