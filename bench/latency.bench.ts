import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { Agent, get } from 'node:http';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { quantile } from '../src/geometry/statistics.ts';
import { startCell } from '../test/support/cell.ts';
import { EkiClient } from '../test/support/eki.ts';
import { printTable } from './table.ts';

const ROUNDS = 2000;
/** What Node and the scheduler cost anyway, under the same load. */
const BARE_SERVER = `const server = require('node:http').createServer((_, reply) => reply.end('{}'));
server.listen(0, '127.0.0.1', () => console.log(server.address().port));`;

/** How long a parameter read takes while the reference simulator is matched without pause at Full quality. */
export default async function latency(): Promise<void> {
  const cell = await startCell({
    source: { type: 'simulator' },
    nodes: { rc_stereomatching: { quality: 'Full' } },
    interfaces: { eki: { port: 0 } },
  });
  const bare = spawn(process.execPath, ['-e', BARE_SERVER]);
  const agent = new Agent({ keepAlive: true });
  const fetchText = async (url: string): Promise<string> => text((await once(get(url, { agent }), 'response'))[0]);
  let matching = true;
  async function keepMatching(): Promise<void> {
    while (matching) await cell.call('rc_measure', 'measure_depth', { pose_frame: 'camera' });
  }
  try {
    const barePort = Number(await once(bare.stdout, 'data'));
    const eki = await EkiClient.connect(cell.port('eki'));
    const reads: [string, () => Promise<unknown>][] = [
      ['Bare Node HTTP server', () => fetchText(`http://127.0.0.1:${barePort}`)],
      ['REST', () => fetchText(`${cell.url}/api/v2/pipelines/0/nodes/rc_stereomatching/parameters/quality`)],
      ['EKI, all parameters of the node', () => eki.parameters('rc_stereomatching')],
    ];
    await cell.call('rc_measure', 'measure_depth', { pose_frame: 'camera' });
    const load = Promise.all([keepMatching(), keepMatching()]);
    const times = reads.map((): number[] => []);
    for (let round = 0; round < ROUNDS; round++) {
      for (const [index, [, read]] of reads.entries()) {
        const start = performance.now();
        await read();
        times[index].push(performance.now() - start);
        await sleep(1);
      }
    }
    const { fps } = await cell.status('rc_stereomatching');
    matching = false;
    await load;
    eki.close();
    printTable(
      `${ROUNDS} parameter reads each, while matching 1280x960 at ${Number(fps).toFixed(1)} Hz`,
      ['Read', 'Median ms', '99th percentile ms', 'Times the bare server'],
      reads.map(([name], index) => {
        const slow = quantile(times[index], 0.99);
        return [name, quantile(times[index], 0.5), slow, slow / quantile(times[0], 0.99)];
      }),
    );
  } finally {
    matching = false;
    bare.kill();
    agent.destroy();
  }
}
