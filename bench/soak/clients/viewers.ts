// The interfaces that carry images.
import assert from 'node:assert/strict';
import { on, once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { WebSocket } from 'ws';
import type { ReceivedImage } from '../../../adapters/gige/client/assembler.ts';
import { Connection } from '../../../adapters/gige/client/connection.ts';
import type { RunningCell } from '../../../test/support/cell.ts';
import { type Connectors, type SoakClient, until } from './client.ts';

/** Keeps the viewers from taking the cores from the jobs. */
const PAUSE_MS = 50;
const STREAM_HZ = 5;
const VIEWS = ['left', 'depth', 'job'];

async function liveView(cell: RunningCell, width: number): Promise<SoakClient> {
  const socket = new WebSocket(`${cell.url.replace('http', 'ws')}/api/v2/live`);
  const messages = on(socket, 'message', { close: ['close'] });
  await once(socket, 'open');
  let id = 0;
  const request = (): void => socket.send(JSON.stringify({ id: ++id, view: VIEWS[id % VIEWS.length] }));
  return {
    async ask() {
      await sleep(PAUSE_MS);
      request();
      const message: Buffer = (await messages.next()).value[0];
      const header = JSON.parse(message.toString('utf8', 4, 4 + message.readUInt32LE()));
      assert.deepEqual([header.id, header.fault], [id, undefined]);
      // A job on an earlier depth image took no picture of its own.
      if (!header.job) assert.equal(header.image?.width, width);
    },
    async vanish() {
      request();
      socket.terminate();
    },
    close: async () => socket.close(),
  };
}

async function gigeClient(cell: RunningCell, width: number): Promise<SoakClient> {
  // A client that vanished keeps control until its heartbeat is missed.
  const connection = await until('control of the GigE Vision device', () =>
    Connection.open(`127.0.0.1:${cell.port('gige')}`).catch(() => sleep(500, undefined)),
  );
  const images: ReceivedImage[] = [];
  await connection.features.set('AcquisitionFrameRate', STREAM_HZ);
  await connection.startStream({ packet_size: 8000, packet_delay: 0 }, (image) => images.push(image));
  const stamps = new Set<bigint>();
  return {
    async ask() {
      const { leader } = await until('a GigE Vision image', () => images.shift());
      assert.deepEqual([leader.width, await connection.features.number('Width')], [width, width]);
      assert(!stamps.has(leader.timestamp), 'an image came twice');
      stamps.add(leader.timestamp);
      assert.equal(connection.assembler?.lost, 0, 'an image stayed incomplete');
    },
    vanish: async () => connection.drop(),
    close: () => connection.close(),
  };
}

/** `width` is the source's. */
export function viewerConnectors(cell: RunningCell, width: number): Connectors {
  return { WebSocket: () => liveView(cell, width), 'GigE Vision': () => gigeClient(cell, width) };
}
