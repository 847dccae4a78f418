import { once } from 'node:events';
import { mkdir, stat } from 'node:fs/promises';
import { createServer } from 'node:net';
import { InputError, messageOf, systemCode } from '../../errors.ts';

/**
 * Makes the folder and claims it for this process; returns the function that gives it up. The claim is an abstract
 * socket named after the folder's inode: the kernel grants it to one process and frees it however that process ends,
 * so no stale lock can keep a cell from starting. Other systems than Linux have no such socket, and no lock.
 */
export async function claimStateFolder(folder: string): Promise<() => Promise<void>> {
  const server = createServer((socket) => socket.destroy()).unref();
  try {
    await mkdir(folder, { recursive: true });
    const { dev, ino } = await stat(folder, { bigint: true });
    // Padded to the whole address, since Node versions differ in whether they pad it themselves.
    const name = `\0stereogate-state-${dev}-${ino}`.padEnd(108, '.');
    if (process.platform === 'linux') await once(server.listen(name), 'listening');
  } catch (error) {
    const taken = systemCode(error) === 'EADDRINUSE';
    const reason = taken ? 'another stereogate is using it. Stop that one, or give each its own' : messageOf(error);
    throw new InputError(`state_dir ${folder}: ${reason}`);
  }
  return () => new Promise((resolve) => server.close(() => resolve()));
}
