import { eulerNotation } from '../../src/geometry/pose-format.ts';
import { defineRobot } from '../robot.ts';

export default defineRobot({
  name: 'fanuc',
  title: 'FANUC',
  poseFormat: { lengthUnit: 'mm', rotation: eulerNotation('ZYX', ['W', 'P', 'R'], true) },
  protocol: 'text',
  limits: { stringLength: 254, nameLength: 12 },
  setup: ({ address }) => [
    'The options R632 KAREL and R648 User Socket Messaging are needed, and $KAREL_ENB = 1.',
    `Under SETUP, Host Comm, Clients, set the tag C3: to the protocol SM and the server ${address}, and start it. The library sets the port.`,
    'Translate stereogate.kl and sg_example.ls in ROBOGUIDE, and load them. They overwrite R[190], R[191], PR[90] and PR[91]; change these if they are in use.',
    'The top of stereogate.kl lists the calls, hand-eye calibration included.',
  ],
  programs: async (site) => (await import('./programs.ts')).programs(site),
});
