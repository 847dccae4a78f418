import { once } from 'node:events';
import { type AddressInfo, createServer, type Socket } from 'node:net';
import { beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { LineFramer } from '../../../adapters/text/framer.ts';
import { converse } from '../../../src/gateway/interfaces/dialogue.ts';
import { MAX_CONNECTIONS } from '../../../src/gateway/interfaces/tcp.ts';
import { type RunningCell, startCell } from '../../support/cell.ts';
import { EkiClient, parameterTelegram } from '../../support/eki.ts';
import { GriAction, GriClient, griRequest } from '../../support/gri.ts';
import { TextClient } from '../../support/text.ts';
import { Wire } from '../../support/wire.ts';

/** Answers each line with so many bytes. */
async function serve(replyBytes: number, patienceMs: number) {
  const state = { answered: 0, socket: undefined as Socket, wire: undefined as Wire };
  const server = createServer({ allowHalfOpen: true }, (socket) => {
    state.socket = socket.on('error', () => socket.destroy());
    const answer = async () => ({ summary: `${++state.answered}`, reply: Buffer.alloc(replyBytes) });
    void converse(
      socket,
      { framer: new LineFramer(), answer, farewell: (reason) => `${reason}\n` },
      () => {},
      patienceMs,
    );
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  state.wire = await Wire.open((server.address() as AddressInfo).port);
  onTestFinished(() => {
    state.wire.close();
    server.close();
  });
  return state;
}

describe('a dialogue', () => {
  it('ends when a request stalls halfway, and never for silence between requests', async () => {
    const [idle, stalled] = [await serve(1, 20), await serve(1, 200)];
    idle.wire.write('first\n');
    await idle.wire.read(1);
    stalled.wire.write('half a req');
    expect(String(await stalled.wire.read('\n'))).toMatch(/did not come within 0.2 s/);
    await stalled.wire.closed;
    idle.wire.write('second\n');
    expect(await idle.wire.read(1)).toEqual(Buffer.alloc(1));
  });

  it('makes no more replies while the client takes none, and loses none', async () => {
    const [count, bytes] = [200, 1 << 20];
    const state = await serve(bytes, 1000);
    let received = 0;
    state.wire.socket.removeAllListeners('data').pause();
    state.wire.write('ask\n'.repeat(count));
    await expect.poll(() => state.socket?.writableLength).toBeGreaterThan(0);
    for (let turn = 0; turn < 2 * count; turn++) await new Promise(setImmediate);
    expect(state.answered).toBeLessThan(count / 4);
    expect(state.socket.writableLength).toBeLessThanOrEqual(bytes);
    state.wire.socket.on('data', (piece) => (received += piece.length)).resume();
    await expect.poll(() => received, { timeout: 30_000 }).toBe(count * bytes);
  });
});

describe('the robot interfaces', () => {
  const REQUESTS = { eki: parameterTelegram('rc_camera'), gri: griRequest(GriAction.status), text: 'STATUS\n' };
  let cell: RunningCell;

  async function askAll() {
    const [eki, gri, text] = [
      await EkiClient.connect(cell.port('eki')),
      await GriClient.connect(cell.port('gri')),
      await TextClient.connect(cell.port('text')),
    ];
    const codes = [
      (await eki.parameters('rc_camera')).code,
      (await gri.ask('status')).error,
      (await text.ask('STATUS')).error,
    ];
    for (const client of [eki, gri, text]) client.close();
    return [...codes, (await cell.fetch('/system')).status];
  }

  beforeAll(async () => {
    cell = await startCell({ interfaces: { eki: { port: 0 }, gri: { port: 0 }, text: { port: 0 } } });
  });

  it('log each exchange raw and in words, with polling folded into one entry', async () => {
    const text = await TextClient.connect(cell.port('text'));
    for (const line of ['STATUS', 'STATUS', 'TRIGGER,9']) await text.ask(line);
    await (await GriClient.connect(cell.port('gri'))).ask('next', { job: 9 });
    await (await EkiClient.connect(cell.port('eki'))).job(9);
    const refused = expect.stringContaining('there is no job 9');
    expect((await cell.rest('/wire_log')).slice(0, 4)).toMatchObject([
      { interface: 'eki', summary: 'job 9: code -12', request: expect.stringContaining('<job>9</job>'), refused },
      { interface: 'gri', summary: 'GET_NEXT_POSE 9: error -12', reply: expect.stringMatching(/^47 52 49/), refused },
      { interface: 'text', summary: 'TRIGGER 9: error -12', request: 'TRIGGER,9\n', polling: false, refused },
      { interface: 'text', request: 'STATUS\n', polling: true, count: 2 },
    ]);
  });

  it.each(Object.entries(REQUESTS))(
    'all answer while %s is flooded with requests and connections',
    async (name, request) => {
      const flood = await Wire.open(cell.port(name));
      const megabytes = Buffer.alloc(request.length * Math.ceil(5e7 / request.length), request);
      flood.write(megabytes);
      await flood.read(1);
      flood.socket.pause();
      const crowd = await Promise.all(Array.from({ length: MAX_CONNECTIONS + 20 }, () => Wire.open(cell.port(name))));
      expect(await askAll()).toEqual([0, 0, 0, 200]);
      await expect
        .poll(() => crowd.filter(({ socket }) => !socket.destroyed).length)
        .toBeLessThanOrEqual(MAX_CONNECTIONS);
      // The gateway has read only what it could answer.
      expect(flood.socket.writableLength).toBeGreaterThan(0);
      for (const wire of [flood, ...crowd]) wire.close();
    },
  );
});
