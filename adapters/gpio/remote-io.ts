import { pause } from '../../src/gateway/plc/device.ts';
import { type PeerSettings, withPeer } from '../../src/gateway/plc/modbus-peer.ts';
import type { Output } from '../../src/pipeline/lines.ts';
import type { Backend } from './backend.ts';
import { INPUTS, wired } from './settings.ts';

/** Writing the outputs again feeds a module's watchdog, and shows that a module with no inputs is still there. */
const REFRESH_MS = 500;

/** A Modbus TCP I/O module: inputs are discrete inputs, and outputs are coils. */
export const remoteIo: Backend = (settings, pins) => {
  const remote = settings.remote as PeerSettings;
  return withPeer(remote, async (module) => {
    const outputs = new Map<Output, boolean>();
    const closing = new AbortController();
    let last: Promise<unknown> = Promise.resolve();

    /** Small modules take one request at a time. */
    function inTurn<T>(request: () => Promise<T>): Promise<T> {
      const reply = last.then(request);
      last = reply;
      return reply;
    }

    async function readInputs(report: typeof pins.found): Promise<void> {
      for (const name of wired(settings, INPUTS)) {
        const { data } = await inTurn(() => module.readDiscreteInputs(Number(settings[name].line), 1));
        report(name, data[0]);
      }
    }

    async function write(name: Output): Promise<void> {
      await inTurn(() => module.writeCoil(Number(settings[name].line), outputs.get(name) === true));
    }

    async function repeat(milliseconds: number, work: () => Promise<unknown>): Promise<void> {
      for (;;) {
        await pause(milliseconds, closing.signal);
        if (closing.signal.aborted) return;
        await work();
      }
    }

    await readInputs(pins.found);
    repeat(remote.interval * 1000, () => readInputs(pins.changed)).catch(pins.fail);
    repeat(REFRESH_MS, () => Promise.all([...outputs.keys()].map(write))).catch(pins.fail);
    await pins
      .serve((name, high) => {
        outputs.set(name, high);
        return write(name);
      })
      .finally(() => closing.abort());
  });
};
