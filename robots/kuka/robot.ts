import { eulerNotation } from '../../src/geometry/pose-format.ts';
import { defineRobot } from '../robot.ts';

export default defineRobot({
  name: 'kuka',
  title: 'KUKA',
  poseFormat: { lengthUnit: 'mm', rotation: eulerNotation('ZYX', ['A', 'B', 'C']) },
  protocol: 'eki',
  limits: { nameLength: 24 },
});
