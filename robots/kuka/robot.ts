import { KUKA_FORMAT } from '../../adapters/eki/paths.ts';
import { defineRobot } from '../robot.ts';

export default defineRobot({
  name: 'kuka',
  title: 'KUKA',
  poseFormat: KUKA_FORMAT,
  protocol: 'eki',
  limits: { nameLength: 24 },
  setup: () => [
    'Install KUKA.EthernetKRL 2.2 to 5. Version 6 (iiQKA.OS2) reads none of these files; use the Generic Robot Interface there.',
    'Copy the channel files that you use from EthernetKRL to C:\\KRC\\ROBOTER\\Config\\User\\Common\\EthernetKRL.',
  ],
  programs: async (site) => (await import('./programs.ts')).programs(site),
});
