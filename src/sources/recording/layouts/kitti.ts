import { basename, dirname, resolve } from 'node:path';
import { readDocument } from '../../../calibration/files/document.ts';
import { asTransform, readProjection } from '../../../calibration/files/format.ts';
import { kittiPair } from '../../../calibration/files/formats/kitti.ts';
import { interpret } from '../../../calibration/files/read.ts';
import { InputError } from '../../../errors.ts';
import { compose, IDENTITY, invert, type Transform } from '../../../geometry/transform.ts';
import { Folder, isFolder, pairByName } from '../folder.ts';
import { type Layout, type TimedPose, untimed } from '../recording.ts';
import { readTable } from '../table.ts';

const CAMERAS = [
  { left: 'image_0', right: 'image_1', colour: false },
  { left: 'image_l', right: 'image_r', colour: false },
  { left: 'image_2', right: 'image_3', colour: true },
];

type TimeOf = (frame: number) => bigint;

function readTimes(path: string | undefined): TimeOf {
  if (path === undefined) return untimed;
  const rows = readTable(path);
  return (frame) => {
    if (frame >= rows.length)
      throw new InputError(`${path}: it has ${rows.length} times, but there is a frame ${frame}`);
    if (rows[frame].cells.length > 1) throw rows[frame].fault('one time per line, with a decimal point, is expected');
    return rows[frame].seconds(0);
  };
}

/** Beside the images, or at `poses/NN.txt` for `sequences/NN`. */
function findPoses(folder: Folder): string | undefined {
  const path = resolve(folder.path);
  const published = resolve(dirname(path), '../poses');
  return (
    folder.file('poses.txt') ?? (isFolder(published) ? new Folder(published).file(`${basename(path)}.txt`) : undefined)
  );
}

function readPoses(path: string, timeOf: TimeOf, camera0FromLeft: Transform): TimedPose[] {
  return readTable(path).map((row, frame) => {
    const worldFromCamera0 = asTransform(Array.from({ length: 12 }, (_, column) => row.number(column)));
    if (!worldFromCamera0) throw row.fault('the twelve numbers are not a 3x4 pose matrix');
    return { time: timeOf(frame), worldFromLeft: compose(worldFromCamera0, camera0FromLeft) };
  });
}

/** One sequence of the odometry set: its grey pair, or else its colour pair. */
export const kitti: Layout = {
  name: 'KITTI',
  read(folder, warn) {
    const cameras = CAMERAS.find(({ left, right }) => folder.file(left) && folder.file(right));
    const [left, right] = cameras ? [folder.folder(cameras.left), folder.folder(cameras.right)] : [];
    if (!cameras || !left || !right) return undefined;
    const { pairs, unpaired } = pairByName(left, right);
    const timeOf = readTimes(folder.file('times.txt'));
    // A frame's number is its name, so that a missing image shifts no later time or pose.
    const numbered = pairs.every(({ name }) => /^\d{1,7}$/.test(name));
    const [calib, poses] = [folder.file('calib.txt'), findPoses(folder)];
    const format = cameras.colour ? kittiPair('P2', 'P3') : undefined;
    const camera0FromLeft = (): Transform =>
      cameras.colour && calib ? invert(readProjection(readDocument(calib), 'P2').cameraFromRig) : IDENTITY;
    return {
      frames: pairs.map(({ name, ...images }, index) => ({ time: timeOf(numbered ? Number(name) : index), ...images })),
      unpaired,
      calibration: calib ? (size) => interpret([readDocument(calib)], size, warn, format).calibration : undefined,
      groundTruth: poses ? () => readPoses(poses, timeOf, camera0FromLeft()) : undefined,
    };
  },
};
