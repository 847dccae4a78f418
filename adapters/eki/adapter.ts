import { z } from 'zod';
import { defineAdapter, portSetting } from '../../src/gateway/interfaces/adapter.ts';
import { dialogueAdapter } from '../../src/gateway/interfaces/dialogue.ts';

const settings = z.object({
  port: portSetting(7000),
  entities: z
    .boolean()
    .default(true)
    .describe('False replaces special characters in texts, for a controller that does not read XML entities.'),
});

export default defineAdapter({
  name: 'eki',
  description: 'The KUKA Ethernet KRL bridge: every service, parameter and job as XML telegrams.',
  settings,
  create: ({ port, entities }, link) =>
    dialogueAdapter(link, port, async (gateway) => {
      const { Bridge } = await import('./bridge.ts');
      return (client) => new Bridge(gateway, `${link.name} ${client}`, entities);
    }),
});
