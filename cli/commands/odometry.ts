import { type AddCommand, command, repeated } from '../command.ts';
import type { OdometryOptions } from '../odometry/run.ts';

const addOdometry: AddCommand = (program) => {
  command(
    program,
    'odometry <recording>',
    "estimate the left camera's path through a EuRoC, KITTI or stereogate recording",
    'odometry MH_01_easy --slam --out path.txt',
  )
    .requiredOption('--out <file>', 'the trajectory, one line per image: seconds x y z qx qy qz qw')
    .option('--slam', 'close loops')
    .option('--no-imu', "ignore the recording's IMU")
    .option('--calib <file>', "a calibration to use in place of the recording's own (repeatable)", repeated)
    .option('--plot <file>', 'the SVG plot of the path (default: beside the trajectory, ending in .svg)')
    .action(async (recording: string, options: OdometryOptions) => {
      await (await import('../odometry/run.ts')).runOdometry(recording, options);
    });
};

export default addOdometry;
