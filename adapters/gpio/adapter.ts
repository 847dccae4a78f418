import type { Gateway } from '../../src/gateway/gateway.ts';
import { type Adapter, defineAdapter, type Link } from '../../src/gateway/interfaces/adapter.ts';
import { KeptDevice } from '../../src/gateway/plc/device.ts';
import { checkGpio } from './check.ts';
import { gpiod } from './gpiod.ts';
import { remoteIo } from './remote-io.ts';
import { IO_ROUTES } from './routes.ts';
import { type GpioSettings, gpioSettings, INPUTS, OUTPUTS, wired } from './settings.ts';
import { sysfs } from './sysfs.ts';
import { Triggers } from './triggers.ts';
import { Wiring } from './wiring.ts';

const BACKENDS = { gpiod, sysfs, modbus: remoteIo };

/** A source that strobes does so on its own output. Ours, switched from user space, would be milliseconds off. */
function reportStrobing({ lines }: Gateway, settings: GpioSettings, link: Link): () => void {
  function report(): void {
    const line = wired(settings, OUTPUTS).find((each) => lines.setting(each).mode.startsWith('Exposure'));
    const advice = "Use the acquisition_mode SingleFrameOut1, or the camera's own strobe output";
    link.problem('strobe', line && `${line} stays inactive: a GPIO line cannot follow single exposures. ${advice}`);
  }
  report();
  return lines.reconfigured.on(report);
}

function create(settings: GpioSettings, link: Link): Adapter {
  const undo: (() => unknown)[] = [];
  return {
    async start(gateway) {
      const { backend } = settings;
      const triggers = new Triggers(gateway, settings, link);
      undo.push(() => triggers.stop());
      if (backend === 'virtual' || wired(settings, [...INPUTS, ...OUTPUTS]).length === 0)
        return link.listening('virtual lines');
      const wiring = new Wiring(gateway, settings, triggers);
      const device = new KeptDevice(link, 'lines', wiring.session(BACKENDS[backend]));
      undo.push(
        reportStrobing(gateway, settings, link),
        () => wiring.stop(),
        () => device.stop(),
      );
      link.listening(`${backend} lines`);
      await device.start();
    },
    async stop() {
      await Promise.all(undo.splice(0).map((each) => each()));
    },
  };
}

export default defineAdapter({
  name: 'gpio',
  description: 'In1, In2, Out1 and Out2 on GPIO pins or a remote I/O module, and the jobs that the inputs start.',
  settings: gpioSettings,
  routes: IO_ROUTES,
  check: checkGpio,
  create,
});
