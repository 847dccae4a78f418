import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { encodeImage } from '../../../src/imaging/image-file.ts';
import { eurocSensor } from '../../calibration/files/samples.ts';
import { scratch } from '../../support/scratch.ts';

export const plain = (level, width = 16, channels = 1) => ({
  width,
  height: 8,
  channels,
  data: new Uint8Array(width * 8 * channels).fill(level),
});

/** A number stands for a PNG of that grey level. */
export async function folderOf(files): Promise<string> {
  const folder = scratch();
  for (const [name, value] of Object.entries(files)) {
    const image = typeof value === 'number' ? plain(value) : value;
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), typeof image === 'string' ? image : await encodeImage(image, 'png'));
  }
  return folder;
}

export const EPOCH = 1403636584763555584n;
export const at = (milliseconds) => EPOCH + BigInt(milliseconds) * 1_000_000n;

const sensorAt = (x) => eurocSensor([1, 0, 0, x, 0, 1, 0, 0, 0, 0, 1, 0], 8, [0, 0, 0, 0], [16, 8]);

/** Frames 50 ms apart. A left image's level is its time in milliseconds, a right one's is one more. */
export function eurocFiles({ lefts = [0, 50, 100], rights = lefts, cam1At = 0.6 } = {}) {
  const camera = (name, times, add) => ({
    [`mav0/${name}/data.csv`]: `#timestamp [ns],filename\r\n${times.map((time) => `${at(time)},${at(time)}.png\r\n`).join('')}`,
    ...Object.fromEntries(times.map((time) => [`mav0/${name}/data/${at(time)}.png`, time + add])),
  });
  const imuTimes = Array.from({ length: 40 }, (_, index) => 5 * index - 20);
  return {
    ...camera('cam0', lefts, 0),
    ...camera('cam1', rights, 1),
    'mav0/cam0/sensor.yaml': sensorAt(0.5),
    'mav0/cam1/sensor.yaml': sensorAt(cam1At),
    'mav0/imu0/sensor.yaml': `T_BS: { data: [1,0,0,0, 0,1,0,0, 0,0,1,0, 0,0,0,1] }
rate_hz: 200
gyroscope_noise_density: 1.0e-04
gyroscope_random_walk: 2.0e-05
accelerometer_noise_density: 3.0e-3
accelerometer_random_walk: 4.0e-3`,
    'mav0/imu0/data.csv': imuTimes.map((time) => `${at(time)},${time},0,0,0,0,9.81\n`).join(''),
    'mav0/state_groundtruth_estimate0/data.csv': `${EPOCH}, 1, 2, 3, 0.707107, 0, 0, 0.707107, 0, 0, 0\n`,
  };
}
