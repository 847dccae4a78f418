import { execFile } from 'node:child_process';
import { accessSync, constants } from 'node:fs';
import { delimiter, join } from 'node:path';
import { InputError } from '../../src/errors.ts';

const PACKAGES = { ffmpeg: 'ffmpeg', 'v4l2-ctl': 'v4l-utils' } as const;
export type Program = keyof typeof PACKAGES;

const CONTROL_TIMEOUT_MS = 3000;

export function isInstalled(program: Program): boolean {
  return (process.env.PATH ?? '').split(delimiter).some((folder) => {
    try {
      accessSync(join(folder, program), constants.X_OK);
      return true;
    } catch {
      return false;
    }
  });
}

export const missing = (program: Program): string =>
  `the program ${program} is not installed; on Debian or Ubuntu: sudo apt install ${PACKAGES[program]}`;

export function requireProgram(program: Program): void {
  if (!isInstalled(program)) throw new InputError(missing(program));
}

/** Runs v4l2-ctl to its end and gives what it printed. */
export function v4l2Ctl(device: string, ...args: string[]): Promise<string> {
  const options = { timeout: CONTROL_TIMEOUT_MS, killSignal: 'SIGKILL' } as const;
  return new Promise((resolve, reject) => {
    execFile('v4l2-ctl', ['-d', device, ...args], options, (error, stdout, stderr) => {
      if (error) reject(new Error(`${device}: v4l2-ctl failed: ${stderr.trim().split('\n')[0] || 'no answer'}`));
      else resolve(stdout);
    });
  });
}
