import { join } from 'node:path';
import { z } from 'zod';
import { readDocument } from '../../../calibration/files/document.ts';
import { storedTransform } from '../../../calibration/files/formats/stereogate.ts';
import { readCalibration } from '../../../calibration/files/read.ts';
import type { ImuInfo } from '../../../geometry/imu.ts';
import type { Layout, RecordedFrame, RecordedImu } from '../recording.ts';
import { type Row, readTable, toImuSamples } from '../table.ts';

export const FILES = {
  manifest: 'recording.json',
  calibration: 'calibration.json',
  frames: 'frames.csv',
  imu: 'imu.csv',
} as const;

const FORMAT = 'stereogate-recording';
const VERSION = 1;

const positive = z.number().positive();
const manifest = z.object({
  format: z.literal(FORMAT),
  version: z.literal(VERSION, `must be ${VERSION}; a recording from a newer stereogate needs that release`),
  /** The identity of the source that was recorded, for people. */
  source: z.string(),
  imu: z
    .object({
      imu_from_left: storedTransform,
      rate: positive,
      gyro_noise: positive,
      gyro_walk: positive,
      accel_noise: positive,
      accel_walk: positive,
    })
    .optional(),
});

type Manifest = z.output<typeof manifest>;

export function toManifest(source: string, info: ImuInfo | undefined): Manifest {
  const imu = info && {
    imu_from_left: info.imuFromLeft,
    rate: info.rate,
    gyro_noise: info.gyroNoise,
    gyro_walk: info.gyroWalk,
    accel_noise: info.accelNoise,
    accel_walk: info.accelWalk,
  };
  return manifest.parse({ format: FORMAT, version: VERSION, source, imu });
}

function readManifest(path: string): Manifest {
  const file = readDocument(path);
  const { data, error } = manifest.safeParse(file.content);
  if (error) throw file.fault(`${error.issues[0].path.join('.')}: ${error.issues[0].message}`);
  return data;
}

function readImu(imu: NonNullable<Manifest['imu']>, path: string): RecordedImu {
  const info = {
    imuFromLeft: imu.imu_from_left,
    rate: imu.rate,
    gyroNoise: imu.gyro_noise,
    gyroWalk: imu.gyro_walk,
    accelNoise: imu.accel_noise,
    accelWalk: imu.accel_walk,
  };
  return { info, samples: toImuSamples(readTable(path, { growing: true })) };
}

export const FRAME_COLUMNS = 'time_ns,image,take,exposure_s,gain_db,lit';
export const IMU_COLUMNS = 'time_ns,gyro_x,gyro_y,gyro_z,accel_x,accel_y,accel_z';

function toFrame(row: Row, folder: string): RecordedFrame {
  const optional = (column: number): number | undefined => (row.cells[column] ? row.number(column) : undefined);
  const image = row.cell(1);
  if (!/^\w[\w.-]*$/.test(image)) throw row.fault('column 2 must be the name of a file in left/ and right/');
  return {
    time: row.nanoseconds(0),
    left: join(folder, 'left', image),
    right: join(folder, 'right', image),
    take: row.number(2),
    exposure: optional(3),
    gain: optional(4),
    lit: optional(5) === undefined ? undefined : optional(5) === 1,
  };
}

/** What `stereogate record` and the flight recorder write. */
export const stereogate: Layout = {
  name: 'stereogate',
  read(folder, warn) {
    const path = folder.file(FILES.manifest);
    if (path === undefined) return undefined;
    const { imu } = readManifest(path);
    const calibration = folder.file(FILES.calibration);
    return {
      frames: readTable(join(folder.path, FILES.frames), { growing: true }).map((row) => toFrame(row, folder.path)),
      unpaired: 0,
      calibration: calibration ? (size) => readCalibration([calibration], size, warn) : undefined,
      imu: imu && readImu(imu, join(folder.path, FILES.imu)),
    };
  },
};
