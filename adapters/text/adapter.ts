import { z } from 'zod';
import { defineAdapter, portSetting, poseFormatSetting } from '../../src/gateway/interfaces/adapter.ts';
import { dialogueAdapter } from '../../src/gateway/interfaces/dialogue.ts';
import { TextDialogue } from './dialogue.ts';

const settings = z.object({ port: portSetting(8200), pose_format: poseFormatSetting });

export default defineAdapter({
  name: 'text',
  description: 'Jobs and hand-eye calibration as lines of comma-separated numbers, for any controller with a socket.',
  settings,
  create: ({ port, pose_format }, link) =>
    dialogueAdapter(
      link,
      port,
      async (gateway) => (client) => new TextDialogue(gateway, `${link.name} ${client}`, pose_format),
    ),
});
