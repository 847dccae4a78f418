import { rotationVectorNotation } from '../../src/geometry/rotation-vector-notation.ts';
import { defineRobot } from '../robot.ts';

export default defineRobot({
  name: 'ur',
  title: 'Universal Robots',
  poseFormat: { lengthUnit: 'm', rotation: rotationVectorNotation(['rx', 'ry', 'rz']) },
  protocol: 'text',
  limits: { stringLength: 1023, nameLength: 31 },
});
