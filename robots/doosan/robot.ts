import { eulerNotation } from '../../src/geometry/pose-format.ts';
import { defineRobot } from '../robot.ts';

export default defineRobot({
  name: 'doosan',
  title: 'Doosan',
  poseFormat: { lengthUnit: 'mm', rotation: eulerNotation('ZYZ', ['a', 'b', 'c']) },
  protocol: 'text',
});
