import { z } from 'zod';
import { defineAdapter } from '../../src/gateway/interfaces/adapter.ts';
import { Discovery } from './discovery.ts';

export default defineAdapter({
  name: 'discovery',
  description: 'Lets rcdiscover and "stereogate discover" find the cell, and announces NAME.local.',
  settings: z.strictObject({
    mdns: z.boolean().default(true).describe('Announces NAME.local with the web and OPC UA services.'),
    reset: z
      .boolean()
      .default(false)
      .describe("Obeys rcdiscover's reset of the parameters, which has no password, for two minutes after the start."),
  }),
  create: (settings, link) => new Discovery(settings, link),
});
