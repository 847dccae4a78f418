import { eulerNotation } from '../../src/geometry/pose-format.ts';
import { defineRobot } from '../robot.ts';

export default defineRobot({
  name: 'yaskawa',
  title: 'Yaskawa',
  poseFormat: { lengthUnit: 'mm', rotation: eulerNotation('ZYX', ['Rx', 'Ry', 'Rz'], true) },
  protocol: 'gri',
  setup: () => [
    "INFORM has no sockets, so no program is generated. A MotoPlus application in C, built with Yaskawa's SDK, must carry the messages.",
    'In it, connect with mpSocket and mpConnect, send 54-byte requests with pose format 26, and read 80-byte responses. The text interface with FORMAT,yaskawa does the same in lines.',
    'MotoPlus counts micrometres and 0.0001 degrees, and the messages millionths of a millimetre and of a degree: multiply positions by 1000 and angles by 100 when sending, and divide when reading.',
    'Let the INFORM job pass the action and job number in integer variables, and take the result from a position variable in the base frame.',
    'With a PLC in the cell, the Modbus or OPC UA tags with pose_format: yaskawa need no MotoPlus.',
  ],
});
