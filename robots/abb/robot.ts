import { quaternionNotation } from '../../src/geometry/pose-format.ts';
import { defineRobot } from '../robot.ts';

export default defineRobot({
  name: 'abb',
  title: 'ABB',
  poseFormat: { lengthUnit: 'mm', rotation: quaternionNotation('wxyz', ['q1', 'q2', 'q3', 'q4']) },
  protocol: 'text',
  limits: { stringLength: 80, nameLength: 32 },
});
