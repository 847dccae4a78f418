import type { ImageSize, Warn } from '../../calibration/files/format.ts';
import { readCalibration } from '../../calibration/files/read.ts';
import { InputError } from '../../errors.ts';
import type { Image, Pair } from '../../imaging/image.ts';
import { readImage } from '../../imaging/image-file.ts';
import { Folder, isFolder } from './folder.ts';
import { euroc } from './layouts/euroc.ts';
import { kitti } from './layouts/kitti.ts';
import { middlebury } from './layouts/middlebury.ts';
import { stereogate } from './layouts/stereogate.ts';
import type { Contents, RecordedFrame, Recording } from './recording.ts';

const LAYOUTS = [stereogate, euroc, kitti, middlebury];

export interface RecordingOptions {
  /** Calibration files to use in place of the folder's own. */
  readonly calibration?: string[];
  readonly warn?: Warn;
}

/** Lists a recording of any known layout. Only its first pair is decoded, to learn the image size. */
export async function openRecording(path: string, options: RecordingOptions = {}): Promise<Recording> {
  const { calibration: files, warn = () => {} } = options;
  const { layout, contents } = findContents(new Folder(path), warn);
  const { frames, unpaired } = contents;
  if (frames.length === 0) throw new InputError(`${path}: no left image has a right image of the same time or name`);
  const late = frames.find((frame, index) => index > 0 && frame.time <= frames[index - 1].time);
  if (late) throw new InputError(`${late.left}: its time is not after that of the frame before`);
  if (unpaired > 0) warn(`${path}: skipped for lack of a partner: ${unpaired} of the images`);

  const { width, height } = (await readFrame(frames[0])).left;
  const size = { width, height };
  const calibration = files ? readCalibration(files, size, warn) : contents.calibration?.(size);
  const covers = contents.imu?.samples.some(
    ({ time }) => time >= frames[0].time && time <= frames[frames.length - 1].time,
  );
  if (covers === false)
    warn(`${path}: the IMU is left out, because none of its samples falls in the time of the images`);
  return { ...contents, layout, size, calibration, imu: covers ? contents.imu : undefined };
}

/** Decodes a frame, in colour where its files are. Both images must have `size`, or else the left one's. */
export async function readFrame(frame: RecordedFrame, size?: ImageSize): Promise<Pair<Image>> {
  const [left, right] = await Promise.all([readImage(frame.left), readImage(frame.right)]);
  const { width, height } = size ?? left;
  for (const [path, image] of [[frame.left, left] as const, [frame.right, right] as const]) {
    if (image.width === width && image.height === height) continue;
    throw new InputError(`${path}: it is ${image.width}x${image.height}, but the other images are ${width}x${height}`);
  }
  return { left, right };
}

function findContents(folder: Folder, warn: Warn): { layout: string; contents: Contents } {
  for (const layout of LAYOUTS) {
    const contents = layout.read(folder, warn);
    if (contents) return { layout: layout.name, contents };
  }
  const sequences = folder.folder('sequences')?.matching(/^\d+$/).filter(isFolder) ?? [];
  if (sequences.length === 1) return findContents(new Folder(sequences[0]), warn);
  if (sequences.length > 1) throw new InputError(`${folder.path}: name one sequence, such as ${sequences[0]}`);
  throw new InputError(
    `${folder.path}: not a recording. Expected im0 and im1 images (Middlebury), image_0 and image_1 folders (KITTI), ` +
      'cam0 and cam1 folders (EuRoC), or recording.json (stereogate record)',
  );
}
