import { eulerNotation } from '../../src/geometry/pose-format.ts';
import { defineRobot } from '../robot.ts';

export default defineRobot({
  name: 'staubli',
  title: 'Staubli',
  poseFormat: { lengthUnit: 'mm', rotation: eulerNotation('XYZ', ['rx', 'ry', 'rz']) },
  protocol: 'text',
  limits: { stringLength: 128, nameLength: 15 },
});
