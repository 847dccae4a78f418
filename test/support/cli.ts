import { execFile } from 'node:child_process';
import { packagePath } from '../../src/files/package.ts';

export const CLI = packagePath('dist/cli/main.js');

export interface Finished {
  status: number;
  stdout: string;
  stderr: string;
}

/** Runs a program to its end without blocking this process, which may be serving it. */
export function execute(file: string, args: string[], options: { cwd?: string } = {}): Promise<Finished> {
  return new Promise((resolve) => {
    execFile(file, args, { ...options, maxBuffer: 1 << 28 }, (error, stdout, stderr) => {
      resolve({ status: error ? (typeof error.code === 'number' ? error.code : -1) : 0, stdout, stderr });
    });
  });
}

/** Runs the built command line, as a user would. */
export function stereogate(...args: string[]): Promise<Finished> {
  return execute(process.execPath, [CLI, ...args]);
}
