import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { createRandom } from '../../../src/geometry/random.ts';
import { encodeImage } from '../../../src/imaging/image-file.ts';
import { scratch } from '../../support/scratch.ts';

export const WALL = { width: 242, height: 160, focal: 300, cx: 100.25, cy: 71.5, doffs: 7.5, baseline: 0.1, shift: 12 };
export const WALL_DEPTH = (WALL.focal * WALL.baseline) / (WALL.shift + WALL.doffs);

/** A colour recording of a flat wall, off-centre, with `doffs`, and of a width that is no multiple of 4. */
export async function recordWall() {
  const { width, height, focal, cx, cy, doffs, baseline, shift } = WALL;
  const folder = scratch();
  const random = createRandom(1);
  const texture = Array.from({ length: height }, () =>
    Array.from({ length: width + shift }, () => 60 + random.index(120)),
  );
  for (const [name, from] of [
    ['im0', 0],
    ['im1', shift],
  ] as const) {
    const pixels = texture.flatMap((row) =>
      row.slice(from, from + width).flatMap((grey) => [grey + 40, grey, grey - 30]),
    );
    const image = { width, height, channels: 3 as const, data: Uint8Array.from(pixels) };
    writeFileSync(join(folder, `${name}.png`), await encodeImage(image, 'png'));
  }
  const matrix = (u) => `[${focal} 0 ${u}; 0 ${focal} ${cy}; 0 0 1]`;
  const lines = [`cam0=${matrix(cx)}`, `cam1=${matrix(cx + doffs)}`, `doffs=${doffs}`, `baseline=${1000 * baseline}`];
  writeFileSync(join(folder, 'calib.txt'), [...lines, `width=${width}`, `height=${height}`, 'ndisp=32'].join('\n'));
  return { type: 'recording', path: folder };
}

/** A loopback socket for one test, with all that it has received. */
export async function udpSocket(address = '127.0.0.1') {
  const socket = createSocket({ type: 'udp4', recvBufferSize: 4 << 20 });
  const received: Buffer[] = [];
  socket.on('message', (datagram) => received.push(datagram));
  await once(socket.bind(0, address), 'listening');
  onTestFinished(() => void socket.close());
  return { socket, received, port: socket.address().port };
}

export const word = (value: number) => value.toString(16).padStart(8, '0');

/** Speaks GVCP in hex, with none of the gateway's own code. */
export async function rawClient(port: number, address?: string) {
  const { socket, received } = await udpSocket(address);
  const post = (hex: string) => socket.send(Buffer.from(hex.replaceAll(' ', ''), 'hex'), port, '127.0.0.1');
  let id = 0;
  async function exchange(hex: string) {
    post(hex);
    const [ack] = await once(socket, 'message');
    return { status: ack.readUInt16BE(0), body: ack.toString('hex', 8), bytes: ack.subarray(8) };
  }
  const ask = (command: number, body: string) =>
    exchange(word(0x42010000 + command) + word((body.length << 15) + 1 + (id++ % 0xffff)) + body);
  return {
    post,
    exchange,
    ask,
    received,
    read: async (at: number) => Number(`0x${(await ask(0x80, word(at))).body}`),
    write: async (at: number, value: number) => (await ask(0x82, word(at) + word(value))).status,
  };
}
