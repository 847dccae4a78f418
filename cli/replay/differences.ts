/** Made anew by each call, whatever the images show. */
const GENERATED = /uuid|instance_id|timestamp/;

export interface Difference {
  readonly path: string;
  readonly recorded: unknown;
  readonly replayed: unknown;
}

const isBranch = (value: unknown): value is Record<string, unknown> => typeof value === 'object' && value !== null;

/** Where two JSON values differ. */
export function differences(recorded: unknown, replayed: unknown, path: string[] = []): Difference[] {
  if (!isBranch(recorded) || !isBranch(replayed)) {
    return recorded === replayed ? [] : [{ path: path.join('.'), recorded, replayed }];
  }
  return [...new Set([...Object.keys(recorded), ...Object.keys(replayed)])]
    .filter((key) => !GENERATED.test(key))
    .flatMap((key) => differences(recorded[key], replayed[key], [...path, key]));
}
