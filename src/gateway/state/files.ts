// Which files in state_dir are the cell's state. Others may lie there too, such as the config, a token or a plug-in:
// no backup may carry those off, and no restore may replace or remove them.
import { readdir, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { isDocument } from './document.ts';

export const MAP_FILE = 'slam.map';
const DOCUMENT_NAME = /^[a-z][a-z\d_-]*\.json$/;

export const isStateFile = (name: string, content: Uint8Array): boolean =>
  name === MAP_FILE || (DOCUMENT_NAME.test(name) && isDocument(content));

/** None if there is no such folder. */
export async function listStateFiles(folder: string): Promise<string[]> {
  const entries = await readdir(folder, { withFileTypes: true }).catch(() => []);
  const names = entries.filter((entry) => entry.isFile()).map(({ name }) => name);
  const found: string[] = names.filter((name) => name === MAP_FILE);
  for (const name of names.filter((each) => DOCUMENT_NAME.test(each)))
    if (isDocument(await readFile(join(folder, name)))) found.push(name);
  return found;
}
