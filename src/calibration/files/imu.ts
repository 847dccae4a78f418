import type { Transform } from '../../geometry/transform.ts';
import { norm } from '../../geometry/vector.ts';
import type { Document } from './document.ts';
import { readImuFromCamera } from './formats/kalibr.ts';
import { interpret } from './read.ts';

export interface ImuNoise {
  readonly gyroNoise: number;
  readonly gyroWalk: number;
  readonly accelNoise: number;
  readonly accelWalk: number;
}

/** Metres. A longer lever arm is a file in millimetres. */
export const MAX_LEVER_ARM = 2;

/** From Kalibr's `imu.yaml` or EuRoC's `imu0/sensor.yaml`, which use the same keys. */
export function readImuNoise(file: Document): ImuNoise {
  const imu = file.isSection('imu0') ? file.section('imu0') : file;
  const density = (key: string): number => {
    const value = imu.number(key);
    if (value <= 0) throw file.fault(`${key} must be above 0`);
    return value;
  };
  return {
    gyroNoise: density('gyroscope_noise_density'),
    gyroWalk: density('gyroscope_random_walk'),
    accelNoise: density('accelerometer_noise_density'),
    accelWalk: density('accelerometer_random_walk'),
  };
}

/** From a Kalibr `camchain-imucam.yaml`. `timeShift` is in seconds: t_imu = t_camera + timeShift. */
export function readImuMounting(file: Document): { imuFromLeft: Transform; timeShift: number } {
  const cam1IsLeft = file.has('cam1') && interpret([file], undefined, () => {}).exchanged;
  const left = file.section(cam1IsLeft ? 'cam1' : 'cam0');
  const imuFromLeft = readImuFromCamera(left);
  if (!imuFromLeft) throw file.fault('it has no T_cam_imu; give the camchain-imucam file that Kalibr wrote');
  if (norm(imuFromLeft.translation) > MAX_LEVER_ARM) {
    throw file.fault(`the IMU is more than ${MAX_LEVER_ARM} m from the camera; T_cam_imu must be in metres`);
  }
  return { imuFromLeft, timeShift: left.number('timeshift_cam_imu', 0) };
}
