import { readdirSync, statSync } from 'node:fs';
import { join, parse } from 'node:path';
import { InputError, messageOf, systemCode } from '../../errors.ts';

const IMAGE = /\.(png|jpe?g|tiff?|webp)$/i;
const REASONS: Record<string, string> = {
  ENOENT: 'no such folder',
  ENOTDIR: 'this is a file; name the folder that holds the recording',
  EACCES: 'permission denied',
};
const natural = new Intl.Collator('en', { numeric: true }).compare;

/** A folder's listing. Names match in any letter case, and hidden files are left out. */
export class Folder {
  private readonly names: string[];

  constructor(readonly path: string) {
    try {
      this.names = readdirSync(path).filter((name) => !name.startsWith('.'));
    } catch (error) {
      throw new InputError(`${path}: ${REASONS[systemCode(error) ?? ''] ?? messageOf(error)}`);
    }
    this.names.sort(natural);
  }

  /** The path of the first of the names that is there. */
  file(...wanted: string[]): string | undefined {
    return wanted.map((name) => this.entry(name)).find(Boolean);
  }

  folder(...wanted: string[]): Folder | undefined {
    const path = wanted.map((name) => this.entry(name)).find((each) => each !== undefined && isFolder(each));
    return path === undefined ? undefined : new Folder(path);
  }

  matching(pattern: RegExp): string[] {
    return this.names.filter((name) => pattern.test(name)).map((name) => join(this.path, name));
  }

  /** Paths by their lower-case name without the extension, in natural order. */
  images(): Map<string, string> {
    return new Map(this.matching(IMAGE).map((path) => [parse(path).name.toLowerCase(), path]));
  }

  private entry(wanted: string): string | undefined {
    const name = this.names.find((each) => each.toLowerCase() === wanted.toLowerCase());
    return name === undefined ? undefined : join(this.path, name);
  }
}

export const isFolder = (path: string): boolean => statSync(path, { throwIfNoEntry: false })?.isDirectory() ?? false;

/** The images that have a namesake in the other folder. */
export function pairByName(
  leftFolder: Folder,
  rightFolder: Folder,
): { pairs: { name: string; left: string; right: string }[]; unpaired: number } {
  const [lefts, rights] = [leftFolder.images(), rightFolder.images()];
  const pairs = [...lefts].flatMap(([name, left]) => {
    const right = rights.get(name);
    return right === undefined ? [] : [{ name, left, right }];
  });
  return { pairs, unpaired: lefts.size + rights.size - 2 * pairs.length };
}
