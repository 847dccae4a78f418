import { isDeepStrictEqual } from 'node:util';
import { z } from 'zod';
import { own } from '../../config/fields.ts';
import { type DocumentFormat, encodeDocument } from './document.ts';
import type { StateStore, StoredDocument } from './store.ts';

const entries = z.record(z.string(), z.object({ value: z.unknown(), in_file: z.unknown().optional() }));

type Entries = z.output<typeof entries>;

export const overridesFormat = (name: string): DocumentFormat<Entries> => ({
  name,
  version: 1,
  schema: entries,
  empty: {},
});

export interface Override {
  readonly key: string;
  /** Undefined erases the saved value. */
  readonly value: unknown;
  /** What the config file says now. */
  readonly inFile: unknown;
}

/** As it would come back from the file, without undefined members. */
const asStored = (value: unknown): unknown => (value === undefined ? undefined : JSON.parse(JSON.stringify(value)));

const toEntry = ({ value, inFile }: Override): Entries[string] => ({ value, in_file: asStored(inFile) });

/** The file that holds just these. */
export function encodeOverrides(overrides: readonly Override[]): Buffer {
  return encodeDocument(overridesFormat(''), Object.fromEntries(overrides.map((each) => [each.key, toEntry(each)])));
}

/** The saved values whose counterpart in the config file has not been edited since. */
export function stillValid(saved: Entries, inFile: (key: string) => unknown): Record<string, unknown> {
  const valid = Object.entries(saved).filter(([key, entry]) => isDeepStrictEqual(entry.in_file, asStored(inFile(key))));
  return Object.fromEntries(valid.map(([key, { value }]) => [key, value]));
}

/**
 * Values saved at run time, which take the place of the config file's. Each remembers what the file said at the time,
 * so that a later edit of the file wins again.
 */
export class Overrides {
  private readonly document: StoredDocument<Entries>;

  constructor(store: StateStore, name: string) {
    this.document = store.open(overridesFormat(name));
  }

  keys(): string[] {
    return Object.keys(this.document.value);
  }

  get(key: string): unknown {
    return own(this.document.value, key)?.value;
  }

  put(overrides: readonly Override[]): Promise<void> {
    return this.document.update((current) => {
      const next = { ...current };
      for (const each of overrides) {
        if (each.value === undefined) delete next[each.key];
        else next[each.key] = toEntry(each);
      }
      return isDeepStrictEqual(next, current) ? current : next;
    });
  }

  /** Erases the values whose counterpart in the config file has been edited since. */
  async dropOutdated(inFile: (key: string) => unknown): Promise<void> {
    const valid = stillValid(this.document.value, inFile);
    const outdated = this.keys().filter((key) => !Object.hasOwn(valid, key));
    await this.put(outdated.map((key) => ({ key, value: undefined, inFile: undefined })));
  }
}
