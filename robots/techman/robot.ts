import { eulerNotation } from '../../src/geometry/pose-format.ts';
import { defineRobot } from '../robot.ts';

export default defineRobot({
  name: 'techman',
  title: 'Techman',
  poseFormat: { lengthUnit: 'mm', rotation: eulerNotation('ZYX', ['Rx', 'Ry', 'Rz'], true) },
  protocol: 'gri',
  setup: () => [
    "No program is generated: Roboception's TMscript client (github.com/roboception/rc_generic_robot_interface_robot, folder Techman) speaks this interface, in pose format 26. stereogate is independent of Roboception.",
    'In TMflow, add a Network Device with the address and port above, and import that script.',
    'The script waits 31 s, so keep the timeout of every job at 30 s or less. It numbers the hand-eye slots 0 to 7, which is accepted.',
    "A job that gives points returns Rx = Ry = Rz = 0. Take only X, Y and Z from it, and keep the tool's orientation.",
  ],
});
