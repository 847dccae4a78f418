// The interfaces that answer each request with one reply.
import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import type { RunningCell } from '../../../test/support/cell.ts';
import { EkiClient } from '../../../test/support/eki.ts';
import { GriClient } from '../../../test/support/gri.ts';
import { TextClient } from '../../../test/support/text.ts';
import type { Wire } from '../../../test/support/wire.ts';
import type { Connectors, SoakClient } from './client.ts';

/** A detection holds the sensor for a hundred times as long as the other jobs. */
const DETECTION_PAUSE_MS = 1000;

/** On a stream, bytes left over at the end are a doubled reply. */
function streamClient(wire: Wire, client: Required<Pick<SoakClient, 'job' | 'ask'>>): SoakClient {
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

function restClient(cell: RunningCell): SoakClient {
  return {
    async job(id) {
      const { poses } = await cell.job(id);
      return { count: poses.length, position: poses[0].values };
    },
    ask: async () => assert.equal(await cell.get('rc_stereomatching', 'seg'), 200),
    async vanish(id) {
      await fetch(`${cell.url}/api/v2/jobs/${id}/run`, { method: 'POST', signal: AbortSignal.timeout(2) })
        .then((response) => response.arrayBuffer())
        .catch(() => {});
    },
    close: async () => {},
  };
}

/** Runs the jobs in turn, so that the detectors' threads are at work too. Each must find something. */
export function detectionConnectors(cell: RunningCell, jobs: readonly number[]): Connectors {
  let turn = 0;
  const next = (): number => jobs[turn++ % jobs.length];
  const rest = restClient(cell);
  async function ask(): Promise<void> {
    await sleep(DETECTION_PAUSE_MS);
    const id = next();
    const { poses, return_code } = await cell.job(id);
    assert(poses.length > 0, `job ${id} found nothing: ${JSON.stringify(return_code)}`);
  }
  return { 'REST, picks and tags': async () => ({ ask, vanish: () => rest.vanish(next()), close: rest.close }) };
}

export function robotConnectors(cell: RunningCell): Connectors {
  return {
    REST: async () => restClient(cell),
    async EKI() {
      const eki = await EkiClient.connect(cell.port('eki'));
      return streamClient(eki.wire, {
        async job(id) {
          const poses = (await eki.job(id)).res.poses.le;
          return { count: poses.length, position: [...'XYZ'].map((axis) => Number(poses[0].pose[axis])) };
        },
        ask: async () => assert.equal((await eki.parameters('rc_stereomatching')).res.parameters.seg.value, '200'),
      });
    },
    async GRI() {
      const gri = await GriClient.connect(cell.port('gri'));
      return streamClient(gri.wire, {
        async job(job) {
          const reply = await gri.ask('trigger', { job });
          assert.deepEqual([reply.error, reply.job], [0, job]);
          return { count: reply.data[1] + 1, position: reply.pose };
        },
        ask: async () => assert.equal((await gri.ask('status')).data[1], 1),
      });
    },
    async Text() {
      const text = await TextClient.connect(cell.port('text'));
      return streamClient(text.wire, {
        async job(id) {
          const reply = await text.ask('TRIGGER', id);
          assert.equal(reply.error, 0);
          return { count: reply.value + 1, position: reply.pose };
        },
        ask: async () => assert.equal((await text.ask('STATUS')).value, 1),
      });
    },
  };
}
