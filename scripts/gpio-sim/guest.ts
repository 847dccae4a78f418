// Runs inside the guest of run.sh: a real `stereogate run` on simulated pins, once for each back end.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { type Json, type RunningCell, startCell } from '../../test/support/cell.ts';
import { DEPTH_JOB } from '../../test/support/plc-cell.ts';

const CONFIG = '/sys/kernel/config/gpio-sim/cell';
const LABEL = 'cell-header';
const PINS = { TRIGGER: 1, SENSOR: 2, PROJECTOR: 3, DONE: 4 } as const;
const GPIOD_2 = '/run/gpiod2';
const PATIENCE_MS = 30_000;
const DEBOUNCE_S = 0.1;

type Pin = keyof typeof PINS;

const readText = (path: string): string => readFileSync(path, 'utf8').trim();
const pinFolder = (pin: Pin): string =>
  `/sys/devices/platform/${readText(`${CONFIG}/dev_name`)}/${readText(`${CONFIG}/bank/chip_name`)}/sim_gpio${PINS[pin]}`;
const isHigh = (pin: Pin): boolean => readText(`${pinFolder(pin)}/value`) === '1';
const pull = (pin: Pin, high: boolean): void => writeFileSync(`${pinFolder(pin)}/pull`, high ? 'pull-up' : 'pull-down');
const plugChip = (live: boolean): void => writeFileSync(`${CONFIG}/live`, `${Number(live)}`);

function describeChip(): void {
  for (const [name, offset] of Object.entries(PINS)) {
    mkdirSync(`${CONFIG}/bank/line${offset}`, { recursive: true });
    writeFileSync(`${CONFIG}/bank/line${offset}/name`, name);
  }
  writeFileSync(`${CONFIG}/bank/num_lines`, '8');
  writeFileSync(`${CONFIG}/bank/label`, LABEL);
}

async function until(what: string, holds: () => unknown): Promise<void> {
  const deadline = performance.now() + PATIENCE_MS;
  while (!(await holds())) {
    assert(performance.now() < deadline, `never: ${what}`);
    await sleep(100);
  }
  console.log(`  ok  ${what}`);
}

function startWired(backend: string, path: string | undefined): Promise<RunningCell> {
  const wire = (pin: Pin): object => (backend === 'gpiod' ? { line: pin } : { chip: LABEL, line: PINS[pin] });
  const gpio = {
    backend,
    in1: { ...wire('TRIGGER'), job: 1, debounce: DEBOUNCE_S },
    in2: { chip: LABEL, line: PINS.SENSOR, inverted: true },
    out1: wire('PROJECTOR'),
    out2: { ...wire('DONE'), signal: 'done' },
  };
  const config = {
    source: { type: 'simulator', width: 160 },
    nodes: { rc_stereomatching: { acquisition_mode: 'SingleFrameOut1' }, rc_iocontrol: { out1_settle_time: 0.5 } },
    jobs: { 1: DEPTH_JOB },
    interfaces: { gpio },
  };
  return startCell(config, { env: path ? { PATH: `${path}:${process.env.PATH}` } : {} });
}

async function tryBackend(backend: string, path?: string): Promise<void> {
  const cell = await startWired(backend, path);
  const problems = async (): Promise<string> =>
    JSON.stringify((await cell.rest('/system')).stereogate.problems.filter(({ key }: Json) => key.startsWith('gpio')));
  const level = async (line: string): Promise<boolean> => (await cell.call('rc_iocontrol', 'get_io_values'))[line];
  const triggers = async (): Promise<Json[]> =>
    (await cell.rest('/wire_log')).filter((entry: Json) => entry.interface === 'gpio');
  try {
    await until('a missing chip is reported', async () => (await problems()).includes('no GPIO chip'));
    plugChip(true);
    pull('TRIGGER', true);
    await until('the chip is taken up when it appears', async () => (await problems()) === '[]');
    assert.deepEqual(
      [await level('in1'), await level('in2'), isHigh('PROJECTOR'), isHigh('DONE')],
      [true, true, false, false],
    );
    pull('TRIGGER', false);
    pull('SENSOR', true);
    await until('both inputs follow, one inverted', async () => !(await level('in1')) && !(await level('in2')));

    for (const high of [true, false, true, false, true]) pull('TRIGGER', high);
    await until('a bouncing edge switches the projector on', () => isHigh('PROJECTOR'));
    await until('Out2 signals done, with the projector off', () => isHigh('DONE') && !isHigh('PROJECTOR'));
    assert.deepEqual(
      (await triggers()).map(({ refused }) => refused),
      [undefined],
      'exactly one job ran, and succeeded',
    );

    await cell.set('rc_iocontrol', { out1_mode: 'High' });
    await until('out1_mode High reaches the pin', () => isHigh('PROJECTOR'));
    // A sysfs output outlives a killed process; the tools must not.
    await cell.stop(backend === 'gpiod' ? 'SIGKILL' : 'SIGTERM');
    await until('the outputs fall when the gateway ends', () => !isHigh('PROJECTOR') && !isHigh('DONE'));
    await until('every line is free again', () => !execFileSync('gpioinfo').includes('[used'));
  } catch (error) {
    console.log(cell.log);
    throw error;
  }
  plugChip(false);
}

describeChip();
console.log(`\nLinux ${readText('/proc/sys/kernel/osrelease')}, Node ${process.version}`);
for (const path of [undefined, ...(existsSync(GPIOD_2) ? [GPIOD_2] : [])]) {
  console.log(`${execFileSync(`${path ?? '/usr/bin'}/gpiomon`, ['--version'])}`.split('\n')[0]);
  await tryBackend('gpiod', path);
}
console.log('sysfs');
await tryBackend('sysfs');
console.log('All GPIO checks passed');
