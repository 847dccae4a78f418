import { type Command, InvalidArgumentError, Option } from 'commander';
import { BOARD_SIDE } from '../../src/calibration/board/board.ts';
import { LENS_CHOICES } from '../../src/calibration/camera/lens-models.ts';
import { CALIBRATION_FORMATS } from '../../src/calibration/files/write.ts';
import { DEFAULT_MAX_REACH } from '../../src/calibration/hand-eye/calibrate.ts';
import { parseDecimal } from '../../src/files/numbers.ts';
import type { CameraOptions } from '../calibrate/camera.ts';
import type { HandEyeOptions } from '../calibrate/hand-eye.ts';
import { command, positiveNumber, wholeNumber } from '../command.ts';

const CAMERA_EXAMPLE = 'calibrate camera views --board 9x6 --square 0.026 --out camera.json';
const HAND_EYE_EXAMPLE = 'calibrate hand-eye poses.csv --pose-format kuka';

function boardSize(text: string): CameraOptions['board'] {
  const sides = /^(\d+)\s*[x×*]\s*(\d+)$/i.exec(text.trim());
  if (!sides) throw new InvalidArgumentError('Give the inner corners across and down, such as 9x6.');
  const [columns, rows] = sides.slice(1).map(wholeNumber(BOARD_SIDE.min, BOARD_SIDE.max));
  return { columns, rows };
}

function signedNumber(text: string): number {
  const value = parseDecimal(text);
  if (value === undefined) throw new InvalidArgumentError('It must be a number, such as -0.12.');
  return value;
}

function addCamera(parent: Command): void {
  command(
    parent,
    'camera <folder>',
    'Calibrate a stereo camera from left* and right* images of a board',
    CAMERA_EXAMPLE,
  )
    .requiredOption('--board <COLUMNSxROWS>', 'inner corners: one fewer each way than squares', boardSize)
    .requiredOption('--square <metres>', 'the side of one square, as measured on the print', positiveNumber)
    .requiredOption('--out <file>', 'the calibration to write')
    .option('--charuco', 'the board is a ChArUco board, and may be partly out of view')
    .addOption(new Option('--lens <model>', 'the lens model').choices(LENS_CHOICES).default('auto'))
    .addOption(new Option('--format <name>', "the file's format").choices(CALIBRATION_FORMATS).default('stereogate'))
    .option('--swap', 'the left* images are from the right camera')
    .action(async (folder: string, options: CameraOptions) => {
      await (await import('../calibrate/camera.ts')).calibrateFromFolder(folder, options);
    });
}

function addHandEye(parent: Command): void {
  const description =
    'Find where the camera is on the robot. Each row of the table is the flange in the base, then the target in ' +
    'the camera, each as x y z qx qy qz qw in metres';
  command(parent, 'hand-eye <poses.csv>', description, HAND_EYE_EXAMPLE)
    .option('--static-camera', 'the camera is fixed and the robot carries the target')
    .option('--pose-format <brand>', "the flange columns are in this robot brand's units and notation")
    .option(
      '--max-flange-distance <metres>',
      'refuse a camera or board farther from the flange',
      positiveNumber,
      DEFAULT_MAX_REACH,
    )
    .option(
      '--tcp-rotation-axis <axis>',
      'four-axis robots: the flange axis that turns; 0 x, 1 y, 2 z',
      wholeNumber(0, 2),
    )
    .option(
      '--tcp-offset <metres>',
      'four-axis robots: from the flange to the camera or board, along that axis',
      signedNumber,
    )
    .action(async (path: string, options: HandEyeOptions) => {
      await (await import('../calibrate/hand-eye.ts')).calibrateFromTable(path, options);
    });
}

export default function addCalibrate(program: Command): void {
  const calibrate = program
    .command('calibrate')
    .description('Calibrate a stereo camera, or its pose on a robot')
    .addHelpText('after', `\nExample:\n  stereogate ${CAMERA_EXAMPLE}\n  stereogate ${HAND_EYE_EXAMPLE}`);
  addCamera(calibrate);
  addHandEye(calibrate);
}
