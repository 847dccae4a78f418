import { type Format, NO_DISTORTION, noStereoPart, readPinhole, readSize, sideways } from '../format.ts';

export const middlebury: Format = {
  name: 'Middlebury',
  unit: 'mm',
  maxFiles: 1,
  recognises: (file) => file.has('cam0'),
  read([file], _size, warn) {
    if (!file.has('baseline')) throw noStereoPart(file, 'the line baseline= is missing');
    const first = { ...readPinhole(file, 'cam0'), ...NO_DISTORTION, size: readSize(file, 'width', 'height') };
    const offset = readPinhole(file, 'cam1').cx - first.cx;
    const doffs = file.number('doffs', offset);
    if (Math.abs(doffs - offset) > 0.1) warn(`doffs is ${doffs}, but cam0 and cam1 give ${offset}; doffs is used`);
    return {
      first,
      second: { ...first, cx: first.cx + doffs },
      secondFromFirst: sideways(file, 'baseline', file.number('baseline')),
      maxDisparity: file.has('ndisp') ? file.number('ndisp') : undefined,
    };
  },
};
