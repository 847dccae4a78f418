// The kernel grants both claims to one process and frees them however it ends, so no stale lock can stop a start.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { type FileHandle, mkdir, open } from 'node:fs/promises';
import { createServer, type Server } from 'node:net';
import { InputError, messageOf, systemCode } from '../../errors.ts';

const TAKEN = 'another stereogate is using it. Stop that one, or give each its own';
/** The exit status that `flock` is told to give for a lock that is held. */
const CONFLICT = 75;

/** An abstract socket named after the folder's inode. It needs no other program, but ends at the network namespace. */
async function claimName(server: Server, folder: FileHandle): Promise<void> {
  const { dev, ino } = await folder.stat({ bigint: true });
  // Padded to the whole address, since Node versions differ in whether they pad it themselves.
  const name = `\0stereogate-state-${dev}-${ino}`.padEnd(108, '.');
  await once(server.listen(name), 'listening').catch((error: unknown) => {
    throw systemCode(error) === 'EADDRINUSE' ? new Error(TAKEN) : error;
  });
}

/**
 * A file lock, which another container sees too. Node cannot take one, so util-linux's `flock` takes it on our open
 * file, where it stays after that program has ended. Without the program, or on a disk without locks, there is none.
 */
async function claimLock(folder: FileHandle): Promise<void> {
  const flock = spawn('flock', ['--nonblock', `--conflict-exit-code=${CONFLICT}`, '0'], {
    stdio: [folder.fd, 'ignore', 'ignore'],
  });
  const [status] = await once(flock, 'exit').catch(() => []);
  if (status === CONFLICT) throw new Error(TAKEN);
}

/** Makes the folder and, on Linux, claims it for this process. Returns the function that gives it up. */
export async function claimStateFolder(path: string): Promise<() => Promise<void>> {
  const server = createServer((socket) => socket.destroy()).unref();
  let folder: FileHandle | undefined;
  async function release(): Promise<void> {
    await folder?.close();
    await new Promise((closed) => server.close(closed));
  }
  try {
    await mkdir(path, { recursive: true });
    if (process.platform === 'linux') {
      folder = await open(path, 'r');
      await claimName(server, folder);
      await claimLock(folder);
    }
  } catch (error) {
    await release();
    throw new InputError(`state_dir ${path}: ${messageOf(error)}`);
  }
  return release;
}
