import { createInterface } from 'node:readline';
import { packagePath } from '../../src/files/package.ts';
import type { Json } from './cell.ts';
import type { Namespace } from './namespace.ts';
import { type Need, networkNamespaces, PYTHON, program, pythonModule } from './needs.ts';

export const ARAVIS: Need[] = [networkNamespaces, program('arv-tool-0.8'), pythonModule('gi')];

/** Calls a function of aravis.py. */
export type Aravis = ((name: string, ...args: unknown[]) => Promise<Json>) & { kill(): void };

/** Aravis broadcasts, so it runs only in a namespace. */
export function startAravis(network: Namespace): Aravis {
  const child = network.spawn(PYTHON, packagePath('test/support/aravis.py'));
  child.stderr.pipe(process.stderr);
  const replies = createInterface(child.stdout)[Symbol.asyncIterator]();
  async function call(name: string, ...args: unknown[]): Promise<Json> {
    child.stdin.write(`${JSON.stringify([name, ...args])}\n`);
    const { value, error } = JSON.parse((await replies.next()).value ?? '{"error": "Aravis has ended"}');
    if (error !== undefined) throw new Error(`${name}: ${error}`);
    return value;
  }
  return Object.assign(call, { kill: () => void child.kill('SIGKILL') });
}
