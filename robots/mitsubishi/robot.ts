import { eulerNotation } from '../../src/geometry/pose-format.ts';
import { defineRobot } from '../robot.ts';

export default defineRobot({
  name: 'mitsubishi',
  title: 'Mitsubishi',
  poseFormat: { lengthUnit: 'mm', rotation: eulerNotation('ZYX', ['A', 'B', 'C'], true) },
  protocol: 'text',
  limits: { stringLength: 240, nameLength: 16 },
});
