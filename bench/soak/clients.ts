// One client per interface, each able to run a job, to ask something small, and to vanish in mid-job.
import assert from 'node:assert/strict';
import type { RunningCell } from '../../test/support/cell.ts';
import { EkiClient } from '../../test/support/eki.ts';
import { GriClient } from '../../test/support/gri.ts';
import { ModbusClient } from '../../test/support/modbus-client.ts';
import { OpcuaClient } from '../../test/support/opcua-client.ts';
import { acknowledge, poseOf, runJob, type TagClient, waitFor } from '../../test/support/plc.ts';
import { TextClient } from '../../test/support/text.ts';
import type { Wire } from '../../test/support/wire.ts';

export interface JobReply {
  count: number;
  /** The first pose's position, in any unit. */
  position: readonly number[];
}

export interface SoakClient {
  job(id: number): Promise<JobReply>;
  /** A request that takes no image; asserts its own answer. */
  ping(): Promise<void>;
  /** Starts a job and drops the connection without its reply. */
  vanish(id: number): Promise<void>;
  close(): Promise<void>;
}

/** On a stream, bytes left over at the end are a doubled reply. */
function streamClient(wire: Wire, client: Pick<SoakClient, 'job' | 'ping'>): SoakClient {
  return {
    ...client,
    async vanish(id) {
      const pending = client.job(id).catch(() => {});
      await new Promise(setImmediate);
      wire.socket.resetAndDestroy();
      await pending;
    },
    async close() {
      assert.equal(wire.unread.length, 0, 'a reply came that nobody asked for');
      wire.close();
    },
  };
}

let requestId = 0;

/** `abandoned` holds the request that the last connection left behind; its result must still be there. */
async function plcClient(plc: TagClient, abandoned: { id?: number }): Promise<SoakClient> {
  if (abandoned.id !== undefined) {
    assert.equal((await waitFor(plc, { 'Status.Done': true }))['Result.RequestId'], abandoned.id);
    abandoned.id = undefined;
    await acknowledge(plc);
  }
  return {
    async job(job) {
      const id = ++requestId;
      const tags = await runJob(plc, { job, requestId: id });
      assert.deepEqual(
        [tags['Result.RequestId'], tags['Result.Valid'], tags['Status.MissedTrigger']],
        [id, true, false],
      );
      return { count: tags['Result.Count'], position: poseOf(tags) };
    },
    ping: async () => assert.equal((await plc.read())['Status.TestValue'], 1234.5),
    async vanish(job) {
      abandoned.id = ++requestId;
      await plc.write({ 'Command.Trigger': false });
      await waitFor(plc, { 'Status.Ready': true });
      await plc.write({ 'Command.Trigger': true, 'Command.Job': job, 'Command.RequestId': abandoned.id });
      await plc.close();
    },
    close: () => plc.close(),
  };
}

function restClient(cell: RunningCell): SoakClient {
  return {
    async job(id) {
      const { poses } = await cell.job(id);
      return { count: poses.length, position: poses[0].values };
    },
    ping: async () => assert.equal(await cell.get('rc_stereomatching', 'seg'), 200),
    async vanish(id) {
      await fetch(`${cell.url}/api/v2/jobs/${id}/run`, { method: 'POST', signal: AbortSignal.timeout(2) })
        .then((response) => response.arrayBuffer())
        .catch(() => {});
    },
    close: async () => {},
  };
}

/** By interface, the function that connects. */
export function connectors(cell: RunningCell): Record<string, () => Promise<SoakClient>> {
  const abandoned = { modbus: {}, opcua: {} };
  return {
    rest: async () => restClient(cell),
    async eki() {
      const eki = await EkiClient.connect(cell.port('eki'));
      return streamClient(eki.wire, {
        async job(id) {
          const poses = (await eki.job(id)).res.poses.le;
          return { count: poses.length, position: [...'XYZ'].map((axis) => Number(poses[0].pose[axis])) };
        },
        ping: async () => assert.equal((await eki.parameters('rc_stereomatching')).res.parameters.seg.value, '200'),
      });
    },
    async gri() {
      const gri = await GriClient.connect(cell.port('gri'));
      return streamClient(gri.wire, {
        async job(job) {
          const reply = await gri.ask('trigger', { job });
          assert.deepEqual([reply.error, reply.job], [0, job]);
          return { count: reply.data[1] + 1, position: reply.pose };
        },
        ping: async () => assert.equal((await gri.ask('status')).data[1], 1),
      });
    },
    async text() {
      const text = await TextClient.connect(cell.port('text'));
      return streamClient(text.wire, {
        async job(id) {
          const reply = await text.ask('TRIGGER', id);
          assert.equal(reply.error, 0);
          return { count: reply.value + 1, position: reply.pose };
        },
        ping: async () => assert.equal((await text.ask('STATUS')).value, 1),
      });
    },
    modbus: async () => plcClient(await ModbusClient.connect(cell.port('modbus')), abandoned.modbus),
    opcua: async () => plcClient(await OpcuaClient.connect(cell.endpoint('opcua')), abandoned.opcua),
  };
}
