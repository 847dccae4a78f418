import { readCalibration } from '../../../calibration/files/read.ts';
import type { Layout } from '../recording.ts';

/** The names of the 2014 and 2021 sets, of 2005 and 2006, of 2001 and 2003, and the obvious ones. */
const PAIRS = [
  ['im0', 'im1'],
  ['view1', 'view5'],
  ['im2', 'im6'],
  ['left', 'right'],
];

/** One still pair. */
export const middlebury: Layout = {
  name: 'Middlebury',
  read(folder, warn) {
    const images = folder.images();
    const [left, right] =
      PAIRS.map((names) => names.map((name) => images.get(name))).find((pair) => pair.every(Boolean)) ?? [];
    if (left === undefined || right === undefined) return undefined;
    const file = folder.file('calib.txt', 'calibration.json');
    return {
      frames: [{ time: 0n, left, right }],
      unpaired: 0,
      calibration: file === undefined ? undefined : (size) => readCalibration([file], size, warn),
    };
  },
};
