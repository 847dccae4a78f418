import { resolve } from 'node:path';
import { InputError } from '../errors.ts';
import { readText } from '../files/read.ts';

const MAX_SECRET_FILE_BYTES = 1 << 20;

/** A password or token, which the config only points to. `what` ends the message "FILE holds no …". */
export function readSecret({ file, env }: { file?: string; env?: string }, folder: string, what: string): string {
  const text = file === undefined ? process.env[env ?? ''] : readText(resolve(folder, file), MAX_SECRET_FILE_BYTES);
  const secret = text?.trim();
  if (!secret) throw new InputError(`${file ?? `the environment variable ${env}`} holds no ${what}`);
  return secret;
}
