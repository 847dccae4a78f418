import { calibrateHandEye, type HandEyeResult } from '../../src/calibration/hand-eye/calibrate.ts';
import { parsePoseTable } from '../../src/calibration/hand-eye/pose-table.ts';
import { millimetres, showDeviation } from '../../src/calibration/hand-eye/refusal.ts';
import type { Mounting, Sample } from '../../src/calibration/hand-eye/solve.ts';
import { InputError } from '../../src/errors.ts';
import { readText } from '../../src/files/read.ts';
import { findPoseFormat } from '../../src/gateway/catalogue.ts';
import { toPose } from '../../src/gateway/schema/shapes.ts';
import { encodePose, type PoseFormat, QUATERNION_FORMAT } from '../../src/geometry/pose-format.ts';
import { toDegrees } from '../../src/geometry/rotation.ts';
import { builtInCatalogue } from '../cell/catalogue.ts';
import { type JsonOption, report } from '../command.ts';

export interface HandEyeOptions extends JsonOption {
  staticCamera?: boolean;
  poseFormat?: string;
  maxFlangeDistance: number;
  tcpRotationAxis?: number;
  tcpOffset?: number;
}

function fourAxisOf({ tcpRotationAxis: axis, tcpOffset: offset }: HandEyeOptions): Mounting['fourAxis'] {
  if (axis !== undefined && offset !== undefined) return { axis, offset };
  if (axis === undefined && offset === undefined) return undefined;
  throw new InputError('a four-axis robot needs both --tcp-rotation-axis and --tcp-offset');
}

function readSamples(path: string, format?: PoseFormat): Sample[] {
  const text = readText(path);
  try {
    return parsePoseTable(text, format);
  } catch (error) {
    throw error instanceof InputError ? new InputError(`${path}: ${error.message}`) : error;
  }
}

function inWords(result: HandEyeResult, robotMounted: boolean, format: PoseFormat): string {
  const names = ['X', 'Y', 'Z', ...format.rotation.fields];
  const decimals = (index: number): number =>
    (index < 3 ? format.lengthUnit === 'mm' : format.rotation.unit === 'deg') ? 3 : 6;
  const pose = encodePose(format, result.camera).map(
    (value, index) => `${names[index]} ${value.toFixed(decimals(index))}`,
  );
  const used = result.poses.filter((each) => each.used).length;
  return [
    `The camera in the robot's ${robotMounted ? 'flange' : 'base'} (${format.lengthUnit}; ${format.rotation.meaning}):`,
    `  ${pose.join('  ')}`,
    `Error over ${used} poses: ${showDeviation(result.scatter)} RMS.`,
    `The camera's position is uncertain by about ${millimetres(result.uncertainty)}.`,
  ].join('\n');
}

export async function calibrateFromTable(path: string, options: HandEyeOptions): Promise<void> {
  const format =
    options.poseFormat === undefined ? undefined : findPoseFormat(await builtInCatalogue(), options.poseFormat);
  const robotMounted = !options.staticCamera;
  const setup = { robotMounted, fourAxis: fourAxisOf(options), maxReach: options.maxFlangeDistance };
  const result = calibrateHandEye(readSamples(path, format), setup);
  if ('cause' in result) throw new InputError(`${path}: ${result.cause}\n${result.advice}`);
  for (const warning of result.warnings) console.error(`Warning: ${warning}`);
  report(
    options,
    {
      pose: toPose(result.camera),
      robot_mounted: robotMounted,
      translation_error_meter: result.scatter.distance,
      rotation_error_degree: toDegrees(result.scatter.angle),
      position_uncertainty_meter: result.uncertainty,
      target_pose: toPose(result.target),
      poses: result.poses.map(({ name, used, distance, angle }) => ({
        name,
        used,
        translation_error_meter: distance,
        rotation_error_degree: toDegrees(angle),
      })),
      warnings: result.warnings,
    },
    inWords(result, robotMounted, format ?? QUATERNION_FORMAT),
  );
}
