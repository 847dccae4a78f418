import { eulerNotation } from '../../src/geometry/pose-format.ts';
import { defineRobot } from '../robot.ts';

export default defineRobot({
  name: 'techman',
  title: 'Techman',
  poseFormat: { lengthUnit: 'mm', rotation: eulerNotation('ZYX', ['Rx', 'Ry', 'Rz'], true) },
  protocol: 'gri',
});
