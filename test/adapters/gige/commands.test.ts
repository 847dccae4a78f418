import fc from 'fast-check';
import { strFromU8, unzipSync } from 'fflate';
import { afterEach, beforeAll, expect, test } from 'vitest';
import { type RunningCell, startCell } from '../../support/cell.ts';
import { rawClient, recordWall, udpSocket, word } from './support.ts';

const [PRIVILEGE, HEARTBEAT, PORT, SIZE, DELAY, DESTINATION] = [0xa00, 0x938, 0xd00, 0xd04, 0xd08, 0xd18];
const [OK, NOT_IMPLEMENTED, BAD_PARAMETER, BAD_ADDRESS, PROTECTED, MISALIGNED, DENIED, BAD_HEADER] = [
  0, 0x8001, 0x8002, 0x8003, 0x8004, 0x8005, 0x8006, 0x800e,
];

let cell: RunningCell;
let owner: Awaited<ReturnType<typeof rawClient>> | undefined;
const connect = (address?: string) => rawClient(cell.port('gige'), address);
const refusals = async () => JSON.stringify((await cell.rest('/wire_log')).filter(({ refused }) => refused));
const clients = async () =>
  (await cell.rest('/system')).stereogate.interfaces.find(({ name }) => name === 'gige').clients;

beforeAll(async () => {
  cell = await startCell({
    source: await recordWall(),
    interfaces: { allow: ['127.0.0.1', '127.0.0.3'], gige: { port: 0 } },
  });
});
afterEach(async () => {
  await owner?.write(PRIVILEGE, 0);
  owner = undefined;
});

async function control(privilege = 2) {
  owner = await connect();
  expect((await owner.ask(0x82, [PRIVILEGE, privilege, HEARTBEAT, 100_000].map(word).join(''))).body).toBe(word(2));
  return owner;
}

/** The address of a feature's register, from the device's own XML. */
async function addressOf(client, feature: string) {
  const read = async (at, count) => (await client.ask(0x84, word(at) + word(count))).bytes.subarray(4);
  const [, at, length] = (await read(0x200, 512))
    .toString()
    .split('\0')[0]
    .split(';')
    .map((part) => Number(`0x${part}`));
  const pieces = [];
  for (let done = 0; done < length; done += 512)
    pieces.push(await read(at + done, Math.min(512, (length - done + 3) & ~3)));
  const xml = strFromU8(Object.values(unzipSync(Buffer.concat(pieces).subarray(0, length)))[0]);
  return Number(new RegExp(`Name="${feature}Register"><Address>(\\w+)`).exec(xml)?.[1]);
}

async function startStream(client) {
  const stream = await udpSocket();
  await client.write(DESTINATION, 0x7f000001);
  await client.write(PORT, stream.port);
  expect(await client.write((await addressOf(client, 'AcquisitionStart')) + 4, 1)).toBe(OK);
  await expect.poll(() => stream.received.some((packet) => packet[4] === 2)).toBe(true);
  return stream;
}

test.each([
  ['an unknown command', '4201 0abc 0000 0001', NOT_IMPLEMENTED],
  ['a body shorter than announced', '4201 0080 0008 0001 00000000', BAD_HEADER],
  ['a read without an address', '4201 0080 0000 0001', BAD_HEADER],
  ['a write without a value', '4201 0082 0004 0001 00000a00', BAD_HEADER],
  ['an oversized command', `4201 0080 0400 0001 ${'00'.repeat(1024)}`, BAD_HEADER],
  ['an odd address', '4201 0080 0004 0001 00000002', MISALIGNED],
  ['an odd count', '4201 0084 0008 0001 00000000 00000003', MISALIGNED],
  ['too long a read', '4201 0084 0008 0001 00000000 00000400', BAD_PARAMETER],
  ['an address with nothing at it', '4201 0080 0004 0001 00002000', BAD_ADDRESS],
  ['a read across the end of memory', '4201 0084 0008 0001 fffffffc 00000008', BAD_ADDRESS],
  ['a write without control', '4201 0082 0008 0001 00000d04 000005dc', DENIED],
])('%s gets its status', async (_, hex, status) => {
  expect((await (await connect()).exchange(hex)).status).toBe(status);
});

test('writes that cannot be are refused, and the ack counts those that were done', async () => {
  const client = await control();
  expect(await client.ask(0x82, [DELAY, 0, 0x48, 1, DELAY, 5].map(word).join(''))).toMatchObject({
    status: PROTECTED,
    body: word(1),
  });
  expect(await client.read(DELAY)).toBe(0);
  expect(await client.write(DELAY, 1_000_001)).toBe(BAD_PARAMETER);
  expect(await client.write(0x64c, 0xc0000205)).toBe(PROTECTED);
  expect(await client.write(DESTINATION, 0x7f000002)).toBe(DENIED);
  expect(await client.write(DESTINATION, 0x7f000003)).toBe(OK);
  const rate = word(await addressOf(client, 'AcquisitionFrameRate'));
  for (const double of ['7ff8000000000000', '4059000000000000'])
    expect((await client.ask(0x86, rate + double)).status).toBe(BAD_PARAMETER);
  const log = await refusals();
  expect(log).toContain('addresses belong to the operating system');
  expect(log).toContain('images are not sent to 127.0.0.2');
  expect(log).toContain('AcquisitionFrameRate must be from 1 to 25, not 100');
});

test('a sender outside the allow list gets no answer', async () => {
  const stranger = await connect('127.0.0.2');
  stranger.post('4201 0002 0000 0001');
  await expect.poll(refusals).toMatch(/127\.0\.0\.2[^}]*not in interfaces.allow/);
  expect((await (await connect()).ask(2, '')).bytes).toHaveLength(248);
  expect(stranger.received).toEqual([]);
});

test('under control others may read, and under exclusive access only discover', async () => {
  const [client, other] = [await control(), await connect()];
  expect([await other.read(PRIVILEGE), await other.write(PRIVILEGE, 2), await other.write(PRIVILEGE, 0)]).toEqual([
    2,
    DENIED,
    DENIED,
  ]);
  await client.write(PRIVILEGE, 1);
  expect([(await other.ask(0x80, word(0))).status, (await other.ask(2, '')).status]).toEqual([DENIED, OK]);
});

test('a test packet has the size asked for, and a repeated request id does not send a second', async () => {
  const [client, stream] = [await control(), await udpSocket()];
  await client.write(DESTINATION, 0x7f000001);
  await client.write(PORT, stream.port);
  for (const _ of [1, 2]) expect((await client.exchange('4201 0082 0008 7777 00000d04 80001000')).status).toBe(OK);
  await client.write(SIZE, 0x80000000 + 1500);
  await expect.poll(() => stream.received.map(({ length }) => length)).toEqual([4096 - 28, 1500 - 28]);
  await client.write(SIZE, 20_000);
  expect(await client.read(SIZE)).toBe(9000);
  await client.write(SIZE, 1500);
});

test('a packet is resent as it was, and one that is gone is reported', async () => {
  const client = await control();
  const rate = word(await addressOf(client, 'AcquisitionFrameRate'));
  await client.ask(0x86, `${rate}3ff0000000000000`);
  const { received } = await startStream(client);
  client.post('4200 0040 000c 0001 0000 0001 00000002 00000003');
  client.post('4200 0040 000c 0002 0000 7000 00000002 00000003');
  await expect
    .poll(() => received.filter((packet) => packet.equals(received[2]) || packet.equals(received[3])))
    .toHaveLength(4);
  await expect.poll(() => received.map((packet) => packet.toString('hex', 0, 4))).toContain('800c7000');
  await client.ask(0x86, `${rate}4039000000000000`);
});

test('camera parameters are locked until a silent client loses control and its stream', async () => {
  const client = await control();
  const stream = await startStream(client);
  await expect(cell.set('rc_camera', { fps: 5 })).rejects.toThrow(/403.*GigE Vision client 127.0.0.1:\d+ has control/);
  await cell.set('rc_stereomatching', { seg: 100 });
  await client.write(HEARTBEAT, 500);
  await expect.poll(clients).toEqual([]);
  await cell.set('rc_camera', { fps: 25 });
  expect([await client.read(PRIVILEGE), await client.read(PORT), await client.write(SIZE, 1500)]).toEqual([
    0,
    0,
    DENIED,
  ]);
  expect(await refusals()).toContain('no heartbeat for 500 ms');
  // Frames go on being taken, and none is sent.
  const taken = async () => (await cell.status('rc_camera')).last_timestamp_grabbed;
  const nextFrame = async () => expect.poll(taken).not.toBe(await taken());
  await nextFrame();
  const count = stream.received.length;
  await nextFrame();
  expect(stream.received).toHaveLength(count);
});

test('fuzz: every GVCP command is answered, and none with an internal fault', async () => {
  const client = await connect();
  const address = fc.oneof(fc.nat(0x400), fc.integer({ min: 0x4000, max: 0x4100 })).map((at) => word(4 * at));
  const noise = fc.uint8Array({ maxLength: 12 }).map((bytes) => Buffer.from(bytes).toString('hex'));
  const body = fc.array(fc.oneof(address, address, fc.nat(600).map(word), noise), { maxLength: 4 });
  await fc.assert(
    fc.asyncProperty(fc.constantFrom(2, 4, 0x80, 0x82, 0x84, 0x86, 0x90), body, async (command, parts) => {
      await client.write(PRIVILEGE, 2);
      expect((await client.ask(command, parts.join(''))).status).toBeLessThan(0x8fff);
    }),
  );
  await client.write(PRIVILEGE, 0);
  expect((await cell.rest('/system')).ready).toBe(true);
});
