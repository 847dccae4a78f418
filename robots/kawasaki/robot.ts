import { eulerNotation } from '../../src/geometry/pose-format.ts';
import { defineRobot } from '../robot.ts';

export default defineRobot({
  name: 'kawasaki',
  title: 'Kawasaki',
  poseFormat: { lengthUnit: 'mm', rotation: eulerNotation('ZYZ', ['O', 'A', 'T']) },
  protocol: 'text',
  limits: { stringLength: 255, nameLength: 15, lowestPort: 8192, waitSeconds: 60 },
});
