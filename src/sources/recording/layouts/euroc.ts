import { parse } from 'node:path';
import { type Document, readDocument } from '../../../calibration/files/document.ts';
import { readTransform, type Warn } from '../../../calibration/files/format.ts';
import { readImuNoise } from '../../../calibration/files/imu.ts';
import { interpret } from '../../../calibration/files/read.ts';
import { InputError } from '../../../errors.ts';
import { asUnitQuat } from '../../../geometry/rotation.ts';
import { compose, invert, type Transform } from '../../../geometry/transform.ts';
import type { Folder } from '../folder.ts';
import { byTime, type Layout, type RecordedFrame, type RecordedImu, type TimedPose } from '../recording.ts';
import { isNanoseconds, readTable, toImuSamples } from '../table.ts';

/** Synchronised cameras may still stamp their images separately. */
const MAX_SKEW = 1_000_000n;

interface TimedImage {
  readonly time: bigint;
  /** Undefined for an image that is listed but not there. */
  readonly path: string | undefined;
}

/** By `data.csv`, or else by the images' names. */
function listImages(camera: Folder): TimedImage[] {
  const images = (camera.folder('data') ?? camera).images();
  const list = camera.file('data.csv');
  if (list === undefined) {
    return [...images].map(([name, path]) => {
      if (!isNanoseconds(name))
        throw new InputError(`${path}: with no data.csv, images are named by their nanoseconds`);
      return { time: BigInt(name), path };
    });
  }
  return readTable(list).map((row) => ({
    time: row.nanoseconds(0),
    path: images.get(parse(row.cell(1)).name.toLowerCase()),
  }));
}

function pairByTime(lefts: TimedImage[], rights: TimedImage[]): RecordedFrame[] {
  const frames: RecordedFrame[] = [];
  const candidates = rights.toSorted(byTime);
  let next = 0;
  for (const { time, path: left } of lefts.toSorted(byTime)) {
    while (next < candidates.length && candidates[next].time < time - MAX_SKEW) next++;
    if (next === candidates.length || candidates[next].time > time + MAX_SKEW) continue;
    const right = candidates[next++].path;
    if (left && right && time !== frames.at(-1)?.time) frames.push({ time, left, right });
  }
  return frames;
}

const findTable = (folder: Folder | undefined): string | undefined =>
  folder?.file('data.csv') ?? folder?.matching(/\.(csv|txt)$/i)[0];

function readSensor(folder: Folder): Document | undefined {
  const path = folder.file('sensor.yaml', 'sensor.yml');
  return path === undefined ? undefined : readDocument(path);
}

function readImu(folder: Folder, bodyFromLeft: Transform, warn: Warn): RecordedImu | undefined {
  const [sensor, table] = [readSensor(folder), findTable(folder)];
  if (!sensor || !table) {
    warn(`${folder.path}: the IMU is left out, because ${sensor ? 'data.csv' : 'sensor.yaml'} is missing`);
    return undefined;
  }
  const imuFromLeft = compose(invert(readTransform(sensor, 'T_BS')), bodyFromLeft);
  return {
    info: { imuFromLeft, rate: sensor.number('rate_hz'), ...readImuNoise(sensor) },
    samples: toImuSamples(readTable(table)),
  };
}

/** The body's poses: as published (nanoseconds, w first) or as a TUM trajectory (seconds, w last). */
function readGroundTruth(path: string, bodyFromLeft: Transform): TimedPose[] {
  const rows = readTable(path);
  const published = rows.every((row) => isNanoseconds(row.cell(0)));
  return rows.map((row) => {
    const rotation = asUnitQuat(published ? [...row.vector(5), row.number(4)] : [...row.vector(4), row.number(7)]);
    if (!rotation) throw row.fault('columns 5 to 8 are not a unit quaternion');
    const worldFromLeft = compose({ rotation, translation: row.vector(1) }, bodyFromLeft);
    return { time: published ? row.nanoseconds(0) : row.seconds(0), worldFromLeft };
  });
}

/** The ASL layout, with or without its `mav0` level. */
export const euroc: Layout = {
  name: 'EuRoC',
  read(top, warn) {
    const folder = top.folder('mav0') ?? top;
    const cameras = ['cam0', 'cam1'].flatMap((name) => folder.folder(name) ?? []);
    if (cameras.length < 2) return undefined;
    const sensors = cameras.flatMap((camera) => readSensor(camera) ?? []);
    const calibrated = sensors.length > 0;
    if (calibrated && interpret(sensors, undefined, () => {}).exchanged) {
      warn(`${folder.path}: cam0 is the right camera, so cam1 is played as the left one`);
      cameras.reverse();
      sensors.reverse();
    }
    const [lefts, rights] = cameras.map(listImages);
    const frames = pairByTime(lefts, rights);
    const unpaired = [...lefts, ...rights].filter(({ path }) => path).length - 2 * frames.length;
    if (!calibrated) return { frames, unpaired };

    const bodyFromLeft = readTransform(sensors[0], 'T_BS');
    const imu = folder.folder('imu0');
    const truth = findTable(folder.folder('state_groundtruth_estimate0', 'groundtruth'));
    return {
      frames,
      unpaired,
      calibration: (size) => interpret(sensors, size, warn).calibration,
      imu: imu && readImu(imu, bodyFromLeft, warn),
      groundTruth: truth ? () => readGroundTruth(truth, bodyFromLeft) : undefined,
    };
  },
};
