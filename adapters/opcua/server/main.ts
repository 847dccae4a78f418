// The entry point of the OPC UA thread. Only the files in this folder may import node-opcua.
import { type MessagePort, parentPort } from 'node:worker_threads';
import { Bridge } from '../bridge.ts';
import type { GatewayApi, ServerApi, Updates } from '../contract.ts';
import { nodeSetOf } from './address-space.ts';
import { type RunningServer, startServer } from './server.ts';

let server: RunningServer | undefined;
/** What changed while the server was starting. */
const early: Updates = {};

const api: ServerApi = {
  async start(options) {
    server = await startServer(options, gateway);
    server.update(early);
    return server.url;
  },
  update: (values) => (server ? server.update(values) : Object.assign(early, values)),
  exposed: (run) => server?.exposed(run),
  stop: async () => server?.stop(),
  nodeSet: nodeSetOf,
};

const gateway = new Bridge<GatewayApi>(parentPort as MessagePort, api);
