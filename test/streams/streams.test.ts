import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import { beforeAll, describe, expect, test } from 'vitest';
import { formatDestination, parseDestination } from '../../adapters/streams/destinations.ts';
import { encodeImu } from '../../adapters/streams/messages.ts';
import { InputError } from '../../src/errors.ts';
import { type RunningCell, startCell } from '../support/cell.ts';
import { lacks, program } from '../support/needs.ts';
import { openReceiver, type Receiver, secondsOf, steps } from './receiver.ts';

const PATIENT = { timeout: 60_000 };
let cell: RunningCell;

const v1 = (path: string, method = 'GET', body?: unknown) => cell.rest(`/api/v1${path}`, method, body);
const form = (path: string, body = '') =>
  fetch(`${cell.url}/api/v1${path}`, {
    method: 'PUT',
    headers: { 'content-type': 'application/x-www-form-urlencoded' },
    body,
  });

async function receive(stream: string, count: number): Promise<Receiver> {
  const receiver = await openReceiver();
  await v1(`/datastreams/${stream}`, 'PUT', { destination: [receiver.destination] });
  await expect.poll(() => receiver.datagrams.length, PATIENT).toBeGreaterThanOrEqual(count);
  expect((await v1(`/datastreams/${stream}`, 'DELETE', { destination: [receiver.destination] })).destinations).toEqual(
    [],
  );
  receiver.close();
  return receiver;
}

async function startSlam() {
  await cell.call('rc_dynamics', 'start_slam');
  await expect.poll(async () => (await cell.status('rc_dynamics')).state, PATIENT).toBe('RUNNING_WITH_SLAM');
}

beforeAll(async () => {
  const source = { type: 'simulator', width: 320, scene: 'room', room: { path: 'rest' } };
  cell = await startCell({
    source,
    nodes: { rc_camera: { fps: 10 } },
    interfaces: { allow: ['127.0.0.1', '127.0.0.2'] },
  });
}, 60_000);

describe('the data streams', { timeout: 120_000 }, () => {
  test("serve the requests of the vendor's rcdynamics_stream, in its order", async () => {
    await expect.poll(async () => (await v1('/system')).ready, PATIENT).toBe(true);
    expect((await v1('/system')).firmware.active_image.image_version).toMatch(/v\d+\.\d+\.\d+/);
    expect((await v1('/datastreams')).map(({ name, protobuf }) => `${name} ${protobuf}`).join()).toBe(
      'dynamics Dynamics,dynamics_ins Dynamics,imu Imu,pose Frame,pose_ins Frame,pose_rt Frame,pose_rt_ins Frame',
    );
    for (const node of ['rc_dynamics', 'rc_slam', 'rc_stereo_ins'])
      expect((await v1(`/nodes/${node}/status`)).values.state).toBe('IDLE');
    const service = async (name: string) => (await (await form(`/nodes/rc_dynamics/services/${name}`)).json()).response;
    const mounting = await service('get_cam2imu_transform');
    expect(mounting).toMatchObject({
      parent: 'imu',
      name: 'camera',
      pose: { pose: { position: { x: 0.015, y: 0.03, z: 0.005 } } },
    });
    expect(await service('start_slam')).toEqual({ accepted: true, current_state: 'WAITING_FOR_INS_AND_SLAM' });
    await startSlam();

    const messages = (await receive('dynamics', 200)).decoded('Dynamics');
    expect(messages[0]).toMatchObject({
      pose_frame: 'world',
      linear_velocity_frame: 'world',
      angular_velocity_frame: 'imu',
      linear_acceleration_frame: 'imu',
      producer: 'rt_slam',
    });
    expect(messages[0].cam2imu_transform).toMatchObject({
      parent: 'imu',
      name: 'camera',
      pose: { pose: mounting.pose.pose },
    });
    expect(Math.hypot(...Object.values(messages[0].linear_acceleration))).toBeLessThan(0.3);
    expect(
      new Set(steps(messages.map(({ timestamp }) => secondsOf(timestamp))).map((step) => Math.round(1000 * step))),
    ).toEqual(new Set([5]));
    expect(await service('stop')).toEqual({ accepted: true, current_state: 'STOPPING' });
  });

  test('send the IMU while nothing else runs, gravity included', async () => {
    await cell.call('rc_dynamics', 'stop');
    const [{ linear_acceleration, timestamp }] = (await receive('imu', 5)).decoded('Imu');
    expect(Math.abs(linear_acceleration.z - 9.76)).toBeLessThan(0.4);
    expect(Math.abs(secondsOf(timestamp) - Date.now() / 1000)).toBeLessThan(60);
  });

  test('name their producer, and fit 512 bytes', async () => {
    await startSlam();
    const producers = {
      pose: 'slam',
      pose_ins: 'ins',
      pose_rt: 'rt_slam',
      pose_rt_ins: 'rt_ins',
      dynamics_ins: 'rt_ins',
    };
    for (const [stream, producer] of Object.entries(producers)) {
      const receiver = await receive(stream, 1);
      const expected = stream.startsWith('pose') ? { parent: 'world', name: 'camera', producer } : { producer };
      expect(receiver.decoded(stream.startsWith('pose') ? 'Frame' : 'Dynamics')[0]).toMatchObject(expected);
      expect(receiver.datagrams[0].length).toBeLessThan(512);
    }
  });

  test.skipIf(lacks(program('protoc')))('show protoc the documented field numbers', async () => {
    await startSlam();
    async function outline(stream: string) {
      const text = execFileSync('protoc', ['--decode_raw'], {
        input: (await receive(stream, 1)).datagrams[0],
      }).toString();
      return text.replace(/:.*/g, '').replace(/\s+/g, ' ').trim();
    }
    const [time, vector, pose] = ['{ 1 2 }', '{ 1 2 3 }', '{ 1 { 1 2 3 } 2 { 2 3 4 5 } }'];
    expect(await outline('imu')).toBe(`1 ${time} 2 ${vector} 3 ${vector}`);
    expect(await outline('pose')).toBe(`1 { 1 ${time} 2 ${pose} } 2 3 4`);
    expect(await outline('dynamics')).toBe(
      `1 ${time} 2 ${pose} 3 4 ${vector} 5 6 ${vector} 7 8 ${vector} 9 11 { 1 { 1 ${time} 2 ${pose} } 2 3 } 12 13`,
    );
  });

  test("take destinations in the manual's ways, up to ten, and only those allowed", async () => {
    // Nothing runs, so nothing is sent to any of these.
    await cell.call('rc_dynamics', 'stop');
    const put = async (destination: unknown) => {
      const response = await cell.fetch('/datastreams/pose', 'PUT', { destination });
      return `${response.status} ${(await response.json()).message}`;
    };
    for (const _ of [1, 2])
      expect((await (await form('/datastreams/pose', 'destination=127.0.0.2%3A30000')).json()).destinations).toEqual([
        '127.0.0.2:30000',
      ]);
    expect(await put(['127.0.0.1:30001', '127.0.0.3:30000'])).toMatch(
      /^403 .*127\.0\.0\.3 is neither the caller nor in interfaces\.allow/,
    );
    expect(await put('localhost:30000')).toMatch(/^400 .*not an IPv4 address and a port/);
    expect(await put([])).toMatch(/^400 /);
    const nine = Array.from({ length: 9 }, (_, n) => `127.0.0.1:${30001 + n}`);
    expect(await put(nine)).toMatch(/^200 /);
    expect(await put('127.0.0.1:30010')).toMatch(/^403 .*at most 10/);
    expect((await v1('/datastreams/pose?destination=127.0.0.2:30000', 'DELETE')).destinations).toEqual(nine);
    expect((await cell.fetch('/datastreams/pose?destinaton=127.0.0.1:30001', 'DELETE')).status).toBe(400);
    expect((await v1('/datastreams/pose', 'DELETE')).destinations).toEqual([]);
    expect((await cell.fetch('/datastreams/posture')).status).toBe(404);
  });
});

test('an Imu message begins with the bytes that protoc makes', () => {
  const bytes = encodeImu({ sec: 1_700_000_000, nsec: 999_999_999 }, { acceleration: [0, 0, 0], turnRate: [0, 0, 0] });
  expect(Buffer.from(bytes.subarray(0, 16)).toString('hex')).toBe('0a0c0880e2cfaa0610ff93ebdc03121b');
  expect(bytes.length).toBe(72);
});

test('fuzz: a destination is one host and a port, or an InputError', () => {
  const likely = fc.tuple(fc.ipV4(), fc.nat(70_000)).map((parts) => parts.join(':'));
  fc.assert(
    fc.property(fc.oneof(likely, fc.string(), fc.stringMatching(/^[\d.:]{0,24}$/)), (text) => {
      const [first, port] = [Number.parseInt(text, 10), Number(text.split(':')[1])];
      const valid =
        /^((25[0-5]|2[0-4]\d|1\d\d|[1-9]?\d)(\.(?=.*:)|:(?!.*[.:]))){4}\d{1,5}$/.test(text.trim()) &&
        first > 0 &&
        first < 224 &&
        port > 0 &&
        port < 65536;
      if (valid) expect(formatDestination(parseDestination(text))).toBe(`${text.trim().split(':')[0]}:${port}`);
      else expect(() => parseDestination(text)).toThrow(InputError);
    }),
  );
});
