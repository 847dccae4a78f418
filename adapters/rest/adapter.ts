import { z } from 'zod';
import { type Adapter, defineAdapter, portSetting } from '../../src/gateway/interfaces/adapter.ts';

const settings = z.object({
  port: portSetting(8080),
  token_file: z.string().optional().describe('A file that holds the token which every request must then carry.'),
  token_env: z.string().optional().describe('The name of an environment variable that holds it instead.'),
  hosts: z.array(z.string()).default([]).describe('Further host names under which browsers may open the gateway.'),
});

export type RestSettings = z.output<typeof settings>;

export default defineAdapter({
  name: 'rest',
  description: "The rc_visard's REST API, its OpenAPI page and the Web GUI.",
  settings,
  exporters: [
    {
      name: 'openapi',
      description: 'The REST API as an OpenAPI 3 document.',
      async files(cell) {
        const { describeApi } = await import('./openapi.ts');
        return [{ name: 'openapi.json', content: `${JSON.stringify(describeApi(cell), null, 2)}\n` }];
      },
    },
  ],
  check: ({ token_file, token_env }) =>
    token_file !== undefined && token_env !== undefined
      ? [{ path: ['token_env'], message: 'give token_file or token_env, not both' }]
      : [],
  create(given, link): Adapter {
    let close: (() => Promise<void>) | undefined;
    return {
      async start(gateway) {
        const { serve } = await import('./server.ts');
        close = await serve(gateway, given, link);
      },
      stop: async () => close?.(),
    };
  },
});
