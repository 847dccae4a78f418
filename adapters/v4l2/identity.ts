import { readFile, realpath } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import type { Plan } from './settings.ts';

/** A USB camera's maker, model and serial number, which follow it from port to port; or else its path. */
async function describe(device: string): Promise<string> {
  try {
    const usbInterface = await realpath(join('/sys/class/video4linux', basename(await realpath(device)), 'device'));
    const read = async (name: string): Promise<string> =>
      (await readFile(join(dirname(usbInterface), name), 'utf8')).trim();
    return (await Promise.all(['idVendor', 'idProduct', 'serial'].map(read))).join(':');
  } catch {
    return device;
  }
}

/** A calibration holds for one camera, in one mode, with its views in one order. */
export async function identify(plan: Plan, view: { width: number; height: number }): Promise<string> {
  const names = plan.isFile ? [`file:${basename(plan.devices[0])}`] : await Promise.all(plan.devices.map(describe));
  return `v4l2:${names.join('+')}:${view.width}x${view.height}${plan.swap ? ':swapped' : ''}`;
}
