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
    'Copy stereogate-run_job.xml, rc_hand_eye_calibration-*.xml and any other channel file that you use from EthernetKRL to C:\\KRC\\ROBOTER\\Config\\User\\Common\\EthernetKRL.',
    'Copy the .src and .dat files to KRC:\\R1\\Program. They use $FLAG[997] and $FLAG[998].',
    "Put the board's size into sg_calibrate and run it. Then put your tool number into sg_example and run it in T1.",
  ],
  programs: async (site) => (await import('./programs.ts')).programs(site),
});
