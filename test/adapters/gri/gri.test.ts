import fc from 'fast-check';
import { beforeAll, describe, expect, it } from 'vitest';
import { POSE_FORMATS, RequestFramer, readRequest, writeResponse } from '../../../adapters/gri/messages.ts';
import { InputError } from '../../../src/errors.ts';
import { fromPose } from '../../../src/gateway/schema/shapes.ts';
import { decodePose, encodePose } from '../../../src/geometry/pose-format.ts';
import { rotationAngle, toDegrees } from '../../../src/geometry/rotation.ts';
import type { Transform } from '../../../src/geometry/transform.ts';
import { distance } from '../../../src/geometry/vector.ts';
import type { RunningCell } from '../../support/cell.ts';
import { GriAction, GriClient, griRequest } from '../../support/gri.ts';
import { JOBS, Job, startRobotCell } from '../../support/robot-cell.ts';
import { splitAt } from '../../support/wire.ts';

const hex = (text: string, length: number) => Buffer.concat([Buffer.from(text.replaceAll(' ', ''), 'hex')], length);
const toHex = (bytes: Buffer) => bytes.toString('hex');
const NO_POSE = [0, 0, 0, 0, 0, 0, 0];

describe('the bytes', () => {
  const request = hex('47524900 01 36 18 02 0700 20409618 f0a946f2 c0810a27 80c3c901 002d3101 80969800', 54);

  it('match a worked example both ways', () => {
    expect(readRequest(request)).toMatchObject({ action: 2, job: 7, pose: [412.5, -230.25, 655, 30, 20, 10, 0] });
    const pose = { translation: [0.1, -0.05, 0.02], rotation: [1, 0, 0, 0] } as const;
    expect(writeResponse(request, { error: 0, pose, value: 2, relatedLeft: 1 })).toEqual(
      hex(
        '47524900 01 50 18 02 0700 0000 00e1f505 800f05fd 002d3101 00000000 00000000 0095ba0a 00000000 00000000 02000000 01',
        80,
      ),
    );
  });

  it('fuzz: requests are found however the stream is split, up to the first bytes that are none', () => {
    const body = fc.uint8Array({ minLength: 48, maxLength: 48 });
    fc.assert(
      fc.property(fc.array(body), fc.uint8Array({ maxLength: 53 }), fc.array(fc.nat()), (bodies, junk, cuts) => {
        const requests = bodies.map((each) => Buffer.concat([request.subarray(0, 6), each]));
        const [framer, found] = [new RequestFramer(), []];
        try {
          for (const piece of splitAt(Buffer.concat([...requests, junk]), cuts)) {
            for (const each of framer.push(piece)) found.push(each);
          }
        } catch (error) {
          expect(error).toBeInstanceOf(InputError);
        }
        expect(found.map(toHex)).toEqual(requests.map(toHex));
      }),
    );
  });
});

describe('a robot', () => {
  let cell: RunningCell;
  let truth: Transform;
  const connect = () => GriClient.connect(cell.port('gri'));
  const flangeIn = (format: number) => encodePose(POSE_FORMATS.get(format), truth);

  beforeAll(async () => {
    cell = await startRobotCell({ gri: { port: 0 } });
    truth = fromPose((await cell.call('rc_simulator', 'get_truth')).robot_pose);
  });

  it('asks whether the sensor is ready, in any pose format and with a blank quaternion', async () => {
    const robot = await connect();
    for (const format of [0, 1, 99])
      expect(await robot.ask('status', { format })).toMatchObject({ error: 0, action: 1 });
    expect((await robot.ask('status')).data[1]).toBe(1);
  });

  it('triggers a job with a data word, and takes its poses one by one', async () => {
    const robot = await connect();
    const job = Job.cells;
    const poses = [await robot.ask('trigger', { job, data: [0, 3] })];
    expect((await robot.ask('poll', { job })).data[1]).toBe(3);
    poses.push(await robot.ask('next', { job }), await robot.ask('next', { job }));
    expect(poses.map(({ error, data }) => [error, data[1], data[8]])).toEqual([
      [0, 2, 3],
      [0, 1, 3],
      [0, 0, 3],
    ]);
    expect(poses.map(({ pose }) => Math.sign(Math.trunc(pose[0] / 100)) + 0)).toEqual([-1, 0, 1]);
    expect((await robot.ask('poll', { job })).data[1]).toBe(1);
    expect(await robot.ask('next', { job })).toMatchObject({ error: 1, pose: NO_POSE });
  });

  it('starts a job, polls it, and shares its results with no other robot', async () => {
    const [robot, other] = [await connect(), await connect()];
    const job = Job.point;
    robot.wire.write(Buffer.concat([3, 4, 5, 3].map((action) => griRequest(action, { job }))));
    const early = [await robot.response(), await robot.response(), await robot.response(), await robot.response()];
    expect(early.map(({ error }) => error)).toEqual([0, 0, 4, 4]);
    expect(early[1].data[1]).toBe(2);
    await expect.poll(async () => (await robot.ask('poll', { job })).data[1], { timeout: 30_000 }).toBe(3);
    expect((await other.ask('next', { job })).error).toBe(1);
    expect((await robot.ask('next', { job })).pose[2]).toBeGreaterThan(500);
  });

  it.each(['rc_boxpick', 'rc_itempick'])(
    "gets a grasp's item from %s as its related pose, after the last grasp too",
    async (node) => {
      const job = 100;
      const { item_models, ...cup } = JOBS[Job.pick].args;
      const args = node === 'rc_boxpick' ? { ...cup, item_models } : cup;
      await cell.rest(`/generic_robot_interface/jobs/${job}`, 'PUT', { ...JOBS[Job.pick], node, args });
      const robot = await connect();
      let grasp = await robot.ask('trigger', { job, pose: flangeIn(24) });
      while (grasp.data[1] > 0) grasp = await robot.ask('next', { job });
      expect([grasp.error, grasp.data[2]]).toEqual([0, 1]);
      const item = await robot.ask('related', { job });
      expect([item.error, item.data[2]]).toEqual([0, 0]);
      expect(distance(item.pose as never, grasp.pose as never)).toBeLessThan(100);
      expect((await robot.ask('related', { job })).error).toBe(2);
    },
  );

  it.each([
    [1, [0.951549, 0.038135, 0.189308, 0.239298]],
    [2, [0.038135, 0.189308, 0.239298, 0.951549]],
    [3, [0.077525, 0.384852, 0.486479]],
    [24, [30, 20, 10]],
    [26, [10, 20, 30]],
  ])('means the same rotation in pose format %i', (format, fields) => {
    const { rotation } = decodePose(POSE_FORMATS.get(format), [0, 0, 0, ...fields]);
    expect(toDegrees(rotationAngle(rotation, [0.03813458, 0.18930786, 0.23929834, 0.95154852]))).toBeLessThan(0.001);
  });

  it("is understood with the angles reversed if it is listed as the vendor's FANUC client", async () => {
    const fanuc = await startRobotCell({ gri: { port: 0, fanuc_clients: ['127.0.0.1'] } });
    const job = Job.pointInBase;
    const plain = await (await connect()).ask('trigger', { job, format: 26, pose: [400, 0, 900, 170, 10, 40] });
    const robot = await GriClient.connect(fanuc.port('gri'));
    const reversed = await robot.ask('trigger', { job, format: 26, pose: [400, 0, 900, 40, 10, 170] });
    expect([plain.error, reversed.error]).toEqual([0, 0]);
    expect(distance(plain.pose as never, reversed.pose as never)).toBeLessThan(5);
    await fanuc.stop();
  });

  it.each([
    ['a job that does not exist', { job: 77 }, -12, 0],
    ['a missing flange pose', { job: Job.pointInBase }, -4, -1],
    ['an identity as the flange pose', { job: Job.pointInBase, format: 2, pose: [0, 0, 0, 0, 0, 0, 1] }, -4, -1],
    ['half a quaternion', { job: Job.point, format: 1, pose: [1, 2, 3, 0.5, 0, 0, 0] }, -6, 0],
    ['a pose format that nobody has confirmed', { job: Job.point, format: 4 }, -6, 0],
    ['a result beyond 2147 mm', { job: Job.pointInBase, pose: [0, 0, 2000, 0, 0, 0] }, -19, 0],
    ['a job that returns nothing', { job: Job.noReturn }, 3, 0],
    ['too little coverage', { job: Job.neverCovered }, 1, 0],
  ])('gets a code and no pose for %s', async (_, request, error, nodeCode) => {
    const { data, ...response } = await (await connect()).ask('trigger', request);
    expect([response, data[0]]).toMatchObject([{ error, job: request.job, pose: NO_POSE }, nodeCode]);
  });

  it('cannot take an old pose after a trigger was refused', async () => {
    const robot = await connect();
    const job = Job.cells;
    for (const bad of [{ format: 4 }, { format: 2, pose: [1, 1, 1, 2, 2, 2, 2] }]) {
      expect((await robot.ask('trigger', { job, data: [0, 3] })).data[1]).toBe(2);
      await robot.ask('start', { job, ...bad });
      expect(await robot.ask('next', { job })).toMatchObject({ error: -6, pose: NO_POSE });
      expect((await robot.ask('poll', { job })).data[1]).toBe(4);
    }
  });

  it('is served on after an unknown action or version, even byte by byte', async () => {
    const robot = await connect();
    expect((await robot.send(griRequest(0))).error).toBe(-8);
    expect((await robot.send(griRequest(GriAction.status).fill(2, 4, 5))).error).toBe(-10);
    await robot.wire.trickle(griRequest(GriAction.status));
    expect((await robot.response()).error).toBe(0);
  });

  it.each([
    [Buffer.from('STATUS\n'), -6],
    [griRequest(GriAction.status).fill(50, 5, 6), -7],
  ])('is told why before it is hung up on, when its bytes cannot be followed', async (bytes, error) => {
    const robot = await connect();
    expect((await robot.send(bytes)).error).toBe(error);
    await robot.wire.closed;
  });

  it('gets the hand-eye settings stored over REST applied, and a code for each step that fails', async () => {
    const path = '/generic_robot_interface/hec_configs';
    const settings = { grid_width: 0.3, grid_height: 0.21, robot_mounted: false };
    expect((await cell.fetch(`${path}/0`)).status).toBe(404);
    expect((await cell.fetch(`${path}/0`, 'PUT', { ...settings, grid_width: 300 })).status).toBe(400);
    await cell.rest(`${path}/0`, 'PUT', settings);
    expect(await cell.rest(path)).toEqual({ 0: settings });

    const robot = await connect();
    expect((await robot.ask('handEyeInit', { data: [1] })).error).toBe(-5);
    expect((await robot.ask('handEyeInit')).error).toBe(0);
    expect(await cell.get('rc_hand_eye_calibration', 'robot_mounted')).toBe(false);
    expect((await robot.ask('handEyeSetPose', { data: [0, 1] })).error).toBe(-6);
    expect((await robot.ask('handEyeSetPose', { data: [0, 99], pose: flangeIn(24) })).error).toBe(-16);
    expect((await robot.ask('handEyeSetPose', { data: [0, 0], pose: flangeIn(24) })).error).toBe(-18);
    expect((await robot.ask('handEyeCalibrate')).error).toBe(-17);

    await cell.rest(`${path}/0`, 'DELETE');
    expect(await cell.rest(path)).toEqual({});
  });
});
