import { toNanoseconds } from '../../src/clock.ts';
import { compose, invert, type Transform } from '../../src/geometry/transform.ts';
import { createGrey } from '../../src/imaging/image.ts';
import { RecordingWriter } from '../../src/sources/recording/writer.ts';
import { createRig, renderPair, roomScene } from '../../src/sources/simulator/index.ts';
import { scratch } from '../support/scratch.ts';

export const rig = createRig({ width: 320, baseline: 0.12 });
export const room = roomScene({ path: 'loop' });

/** The pair taken at `seconds`, by default from where the loop has got to by then. */
export function shoot(seconds: number, worldFromCamera: Transform = room.path(seconds), scene = room) {
  const { left, right } = renderPair(scene, { rig, worldFromCamera, time: seconds });
  return { time: toNanoseconds(seconds), left, right };
}

export function covered(seconds: number) {
  const black = createGrey(rig.camera.width, rig.camera.height);
  return { time: toNanoseconds(seconds), left: black, right: black };
}

export const moved = (from: number, to: number) => compose(invert(room.path(from)), room.path(to));

export const series = (from: number, step: number, count: number) =>
  Array.from({ length: count }, (_, n) => from + n * step);

export async function record(pairs, { imu = undefined, samples = [], calibration = rig.calibration } = {}) {
  const folder = scratch();
  const writer = await RecordingWriter.create(folder, { identity: 'test', calibration: calibration ?? undefined, imu });
  for (const { time, ...pair } of pairs) await writer.addFrame({ exposureStart: time, ...pair });
  await writer.addImu(samples);
  return folder;
}
