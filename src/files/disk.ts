import { statfs } from 'node:fs/promises';

export const MEGABYTE = 1_000_000;

/** Throws when the folder's disk has less than `megabytes` free, so that bulk data stops before settings cannot be saved. */
export async function requireFreeSpace(folder: string, megabytes: number): Promise<void> {
  const { bavail, bsize } = await statfs(folder);
  const free = Math.floor((bavail * bsize) / MEGABYTE);
  if (free < megabytes)
    throw new Error(`the disk is nearly full: ${free} MB are free, and ${megabytes} MB must stay so`);
}
