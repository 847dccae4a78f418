// A made-up brand. "acme" becomes a pose_format on every interface, and "stereogate export acme" writes its program.
import { defineRobot, eulerNotation, type Site } from 'stereogate';

const program = ({ header, address, port, waitSeconds, exampleJob }: Site): string => `# ${header.join('\n# ')}
CONNECT "${address}", ${port}, TIMEOUT ${waitSeconds}
ASK "FORMAT,acme"
ASK "TRIGGER,${exampleJob}," + FLANGE
`;

export default defineRobot({
  name: 'acme',
  title: 'Acme',
  poseFormat: { lengthUnit: 'm', rotation: eulerNotation('ZXZ', ['Phi', 'Theta', 'Psi']) },
  protocol: 'text',
  limits: { stringLength: 64 },
  setup: () => ['Load camera.acme from the pendant.'],
  programs: (site) => [{ name: 'camera.acme', content: program(site) }],
});
