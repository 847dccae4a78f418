import { z } from 'zod';
import { InputError } from '../errors.ts';

/** The `calibration` key of a source. */
export const calibrationFiles = z.union([z.string().min(1), z.array(z.string().min(1)).min(1)]);

export function resolveFiles(setting: string | string[], path: (relative: string) => string): string[] {
  return [setting].flat().map((file) => path(file));
}

/** For a source's `check`: the fault in the user's input that an attempt reveals, under the key that leads to it. */
export async function faultsOf(key: string, attempt: () => unknown): Promise<{ key: string; message: string }[]> {
  try {
    await attempt();
    return [];
  } catch (error) {
    if (error instanceof InputError) return [{ key, message: error.message }];
    throw error;
  }
}
