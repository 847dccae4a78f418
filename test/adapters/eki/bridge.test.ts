import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { type RunningCell, startCell } from '../../support/cell.ts';
import { EkiClient, frameXml, parameterTelegram, serviceTelegram } from '../../support/eki.ts';
import { KukaController } from '../../support/kuka-controller.ts';

const MEASURE = { node: 'rc_measure', service: 'measure_depth' };
let cell: RunningCell;
let kuka: KukaController;
const connect = () => EkiClient.connect(cell.port('eki'));
const measure = (args: string) => serviceTelegram('rc_measure', 'measure_depth', args);

beforeAll(async () => {
  cell = await startCell({
    jobs: {
      1: { ...MEASURE, args: { pose_frame: 'camera', cell_count: { x: 8, y: 5 } }, selected_return: 'cells.mean_z' },
      2: { ...MEASURE, args: { pose_frame: 'external' }, selected_return: 'overall.mean_z' },
    },
    nodes: { rc_stereomatching: { quality: 'Full' } },
    interfaces: { eki: { port: 0 } },
  });
  kuka = await KukaController.commission(cell);
});

describe('a controller with the exported channel files', () => {
  it('measures a hundred cells', async () => {
    const reply = await kuka.call('rc_measure-measure_depth', {
      'args/pose_frame': 'camera',
      'args/robot_pose': [412.5, -230.25, 655, 30, 20, 10],
      'args/cell_count/@x': 10,
      'args/cell_count/@y': 10,
    });
    expect(reply.get('res/return_code/@value')).toBe(0);
    expect(reply.count('res/cells/le/coverage')).toBe(100);
    expect(reply.count('res/cells/le/mean_z/@z')).toBe(100);
    expect(reply.get('res/overall/mean_z/@z')).toBeGreaterThan(0.5);
  });

  it('reads all parameters, and sets some', async () => {
    const read = await kuka.call('rc_stereomatching-parameters');
    const [maxdepth] = (await cell.rest('/pipelines/0/nodes/rc_stereomatching/parameters?name=maxdepth')) as object[];
    for (const key of ['value', 'default', 'min', 'max']) {
      expect(read.get(`res/parameters/maxdepth/@${key}`)).toBeCloseTo(maxdepth[key], 5);
    }
    expect(read.get('res/parameters/quality/@min')).toBe('');
    expect(read.get('res/parameters/smooth/@max')).toBe(true);

    const set = await kuka.call('rc_stereomatching-parameters', {
      'parameters/maxdepth/@value': 42.5,
      'parameters/smooth/@value': false,
    });
    expect([set.get('res/parameters/maxdepth/@value'), set.count('res/parameters/quality/@value')]).toEqual([42.5, 0]);
    expect(await cell.get('rc_stereomatching', 'smooth')).toBe(false);
  });

  it('runs a job, and gets at most the 32 poses that a KRL array holds', async () => {
    const reply = await kuka.call('stereogate-run_job', { 'args/job': 1 });
    expect(reply.get('res/return_code/@value')).toBe(900);
    expect(reply.count('res/poses/le/pose/@X')).toBe(32);
    expect([reply.get('res/is_point'), reply.get('res/in_base')]).toEqual([true, false]);
    expect(reply.getFrame('res/poses/le/pose')[2]).toBeGreaterThan(500);
  });

  it.each([
    [2, -8, /hand-eye/],
    [9, -12, /no job 9/],
  ])('gets a reason and no pose from job %i', async (job, code, reason) => {
    const reply = await kuka.call('stereogate-run_job', { 'args/job': job });
    expect(reply.get('res/return_code/@value')).toBe(code);
    expect(reply.get('res/return_code/@message')).toMatch(reason);
    expect(reply.count('res/poses/le/pose/@X')).toBe(0);
  });

  it('is told how to ask for less when a reply would overflow it, and asks with a list', async () => {
    const ids = Array.from({ length: 100 }, (_, n) => `${n}<&>"${'箱'.repeat(60)}`);
    const region = { type: 'SPHERE', sphere: { radius: 0.1 }, pose_frame: 'camera' };
    const pose = {
      position: { x: 0.123456, y: 0.123456, z: 1.123456 },
      orientation: { x: 0.1, y: 0.1, z: 0.7, w: 0.7 },
    };
    for (const id of ids) {
      await cell.call('rc_roi_db', 'set_region_of_interest', {
        region_of_interest: { ...region, pose, id },
      });
    }
    const all = await kuka.call('rc_roi_db-get_regions_of_interest');
    expect(all.get('res/return_code/@value')).toBe(-30);
    expect(all.get('res/return_code/@message')).toMatch(/too long.*region_of_interest_ids/);

    const list = (id: string) =>
      `<region_of_interest_ids><le>${id.replace('&', '&amp;').replace('<', '&lt;')}</le></region_of_interest_ids>`;
    const client = await connect();
    client.wire.write(`<req><args>${list(ids[7])}</args></req>`);
    const some = await client.call('rc_roi_db', 'get_regions_of_interest', list(ids[9]));
    expect(some.res.regions_of_interest.le.map(({ id }) => id)).toEqual([ids[7], ids[9]]);
  });

  it('can hold the reply of every channel of every node name, when it sets nothing', async () => {
    const own = await KukaController.commission(await startCell({ interfaces: { eki: { port: 0 } } }));
    const channels = readdirSync(join(own.folder, 'EthernetKRL')).map((file) => file.replace('.xml', ''));
    expect(channels).toEqual(expect.arrayContaining(['rc_camera-parameters', 'rc_stereocamera-reset_defaults']));
    for (const name of channels) {
      const reply = await own.call(name);
      expect(reply.get('res/return_code/@message'), name).not.toMatch(/internal error|unknown (node|service)|XML/);
    }
  }, 120_000);
});

describe('framing', () => {
  it('answers a request that comes byte by byte', async () => {
    const client = await connect();
    await client.wire.trickle(parameterTelegram('rc_stereomatching'));
    expect((await client.reply()).res.parameters.quality.value).toBe('Full');
  });

  it('answers requests of one packet once each and in order, whatever pads them', async () => {
    const client = await connect();
    const requests = [
      measure('<pose_frame>camera</pose_frame>'),
      parameterTelegram('nobody'),
      parameterTelegram('rc_camera'),
    ];
    client.wire.socket.end(`\0\r\n${requests.join('\0\0 \n')}\0`);
    expect((await client.reply()).res.pose_frame).toBe('camera');
    expect((await client.reply()).message).toMatch(/nobody/);
    expect((await client.reply()).res.parameters.fps).toBeDefined();
    await client.wire.closed;
    expect(client.wire.unread).toHaveLength(0);
  });

  it('lets nothing of a dropped request reach another connection, or the next request', async () => {
    const [dropping, other] = [await connect(), await connect()];
    const part = '<req><args><cell_count x="2" y="3"></cell_count></args></req>';
    dropping.wire.socket.end(`${part}<req><node><rc_mea`);
    expect((await dropping.reply()).message).toMatch(/ended in the middle/);
    expect((await other.send(part + measure('<pose_frame>camera</pose_frame>'))).res.cells.le).toHaveLength(6);
    expect((await other.send(measure('<pose_frame>camera</pose_frame>'))).res.cells).toBe('');
  });

  it.each([
    ['another protocol', 'GET / HTTP/1.1\r\n', /root element req/],
    ['another root', '<Robot><Data></Data></Robot>', /root element req/],
    ['a DOCTYPE', '<!DOCTYPE req [<!ENTITY a "b">]><req></req>', /root element req/],
    ['a broken part of a list', '<req><args><tags></args></req>', /invalid XML/],
    ['an endless telegram', `<req>${'<a>x</a>'.repeat(20_000)}`, /65534 bytes/],
    ['an endless list', `<req><args><a><le>${'x'.repeat(60_000)}</le></a></args></req>`.repeat(5), /262144 bytes/],
  ])('says why it hangs up on %s', async (_, bytes, reason) => {
    const client = await connect();
    expect(await client.send(bytes)).toMatchObject({ code: -1, message: expect.stringMatching(reason) });
    await client.wire.closed;
  });
});

describe('bad requests', () => {
  const CAMERA = '<pose_frame>camera</pose_frame>';

  it.each([
    ...['300abc', '1,5', 'NaN', '0x10', '1e999'].flatMap((text) => [
      [measure(`${CAMERA}<cell_count x="${text}" y="1"></cell_count>`), `cell_count.x: must be a whole number`],
      [
        measure(CAMERA + frameXml('robot_pose', [1, text, 3, 4, 5, 6])),
        `robot_pose: Y must be a number, not '${text}'`,
      ],
      [parameterTelegram('rc_stereomatching', { maxdepth: text }), `not '${text}'`],
    ]),
    [measure(CAMERA + frameXml('robot_pose', [1, 2, 3, 4, 5])), 'robot_pose: C is missing'],
    [measure(CAMERA + frameXml('robot_pose', [1, 2, '', 4, 5, 6])), 'robot_pose: Z is missing'],
    [measure(`${CAMERA}<cell_cuont x="1" y="1"></cell_cuont>`), 'cell_count'],
    [measure('<a/>'.repeat(5000)), '4096 elements'],
    [measure(''), 'pose_frame: is missing'],
    [measure('<pose_frame>camera'), 'invalid XML'],
    [measure('<__proto__>1</__proto__>'), 'invalid XML'],
    [measure(`${'<a>'.repeat(40)}1${'</a>'.repeat(40)}`), 'nested'],
    [measure(CAMERA).replaceAll('args>', 'arg>'), 'belong in req/args'],
    [serviceTelegram('rc_measure', 'measure_dept'), 'measure_depth'],
    ['<req><end_of_request/></req>', 'req/node must hold one element'],
    [parameterTelegram('rc_stereomatching', { quality: 'Low', maxdepth: -1 }), 'maxdepth: must be a number from'],
  ])('refuses %s, and serves on', async (request, reason) => {
    const client = await connect();
    expect(await client.send(request)).toMatchObject({ code: -1, message: expect.stringContaining(reason) });
    expect((await client.parameters('rc_stereomatching')).res.parameters.quality.value).toBe('Full');
    client.close();
  });
});
