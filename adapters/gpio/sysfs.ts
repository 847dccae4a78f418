import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { unknownName } from '../../src/config/nearest.ts';
import { messageOf } from '../../src/errors.ts';
import type { Backend } from './backend.ts';
import { type GpioSettings, INPUTS, type LineName, OUTPUTS, wired } from './settings.ts';

const ROOT = '/sys/class/gpio';

/** The part of onoff that we use. It is optional, so its own declarations may be absent when this is compiled. */
interface Gpio {
  readSync(): number;
  writeSync(value: number): void;
  watch(listener: (error: Error | null, value: number) => void): void;
  unexport(): void;
}
type GpioClass = new (number: number, direction: 'in' | 'high' | 'low', edge?: 'both') => Gpio;

function loadOnoff(): GpioClass {
  try {
    return createRequire(import.meta.url)('onoff').Gpio;
  } catch (error) {
    const reason = messageOf(error).split('\n')[0];
    throw new Error(
      `the optional package onoff does not load (${reason}). Run "npm rebuild", or use the backend gpiod`,
    );
  }
}

/** sysfs numbers all lines through, from a base that changes with the kernel. */
function numberOf({ chip, line }: GpioSettings['out1']): number {
  const folders = existsSync(ROOT) ? readdirSync(ROOT).filter((name) => name.startsWith('gpiochip')) : [];
  if (folders.length === 0) throw new Error(`this computer has no GPIO chip under ${ROOT}`);
  const read = (folder: string, name: string): string => readFileSync(join(ROOT, folder, name), 'utf8').trim();
  const labels = folders.map((folder) => read(folder, 'label'));
  const folder = folders[labels.indexOf(String(chip))];
  if (folder === undefined) throw new Error(unknownName('GPIO chip', String(chip), labels));
  const count = Number(read(folder, 'ngpio'));
  if (Number(line) >= count) throw new Error(`${chip} has only ${count} lines`);
  return Number(read(folder, 'base')) + Number(line);
}

/** The deprecated sysfs interface, for systems without libgpiod. */
export const sysfs: Backend = async (settings, pins) => {
  const Line = loadOnoff();
  const opened = new Map<LineName, Gpio>();
  try {
    for (const name of wired(settings, INPUTS)) {
      const line = new Line(numberOf(settings[name]), 'in', 'both');
      opened.set(name, line);
      pins.found(name, line.readSync() === 1);
      line.watch((error, value) => (error ? pins.fail(error) : pins.changed(name, value === 1)));
    }
    for (const name of wired(settings, OUTPUTS))
      opened.set(name, new Line(numberOf(settings[name]), settings[name].inverted ? 'high' : 'low'));
    await pins.serve(async (name, high) => opened.get(name)?.writeSync(Number(high)));
  } finally {
    for (const line of opened.values()) line.unexport();
  }
};
