import { compose, invert } from '../../../geometry/transform.ts';
import { type Format, noStereoPart, readTransform } from '../format.ts';
import { readAslCamera } from './kalibr.ts';

/** The `sensor.yaml` of two cameras. */
export const euroc: Format = {
  name: 'EuRoC',
  unit: 'm',
  maxFiles: 2,
  recognises: (file) => file.has('T_BS') && file.has('intrinsics'),
  read([first, second]) {
    if (!second) throw noStereoPart(first, 'EuRoC keeps one sensor.yaml per camera; give those of cam0 and cam1');
    return {
      first: readAslCamera(first),
      second: readAslCamera(second),
      secondFromFirst: compose(invert(readTransform(second, 'T_BS')), readTransform(first, 'T_BS')),
    };
  },
};
