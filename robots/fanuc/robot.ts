import { eulerNotation } from '../../src/geometry/pose-format.ts';
import { defineRobot } from '../robot.ts';

export default defineRobot({
  name: 'fanuc',
  title: 'FANUC',
  poseFormat: { lengthUnit: 'mm', rotation: eulerNotation('ZYX', ['W', 'P', 'R'], true) },
  protocol: 'text',
  limits: { stringLength: 126, nameLength: 12 },
});
