import { type Dirent, readdirSync } from 'node:fs';
import { extname, join, relative } from 'node:path';
import type { LeftOut } from '../../src/calibration/camera/calibrate.ts';
import { InputError, messageOf, systemCode } from '../../src/errors.ts';
import type { Pair } from '../../src/imaging/image.ts';

const IMAGE_FILE = /\.(png|jpe?g|tiff?|webp)$/i;
const FOLDER_FAULTS: Record<string, string> = { ENOENT: 'no such folder', ENOTDIR: 'this is a file, not a folder' };

function list(folder: string): Dirent[] {
  try {
    return readdirSync(folder, { withFileTypes: true }).filter(({ name }) => !name.startsWith('.'));
  } catch (error) {
    throw new InputError(`${folder}: ${FOLDER_FAULTS[systemCode(error) ?? ''] ?? messageOf(error)}`);
  }
}

/** One camera's images, by what remains of their path without the side's name, the extension and leading zeros. */
function imagesOf(folder: string, side: string): Map<string, string> {
  const paths = list(folder)
    .filter(({ name }) => name.toLowerCase().startsWith(side))
    .flatMap((entry) => {
      const path = join(folder, entry.name);
      return entry.isDirectory() ? list(path).map(({ name }) => join(path, name)) : [path];
    })
    .filter((path) => IMAGE_FILE.test(path))
    .sort((a, b) => a.localeCompare(b, 'en', { numeric: true }));
  const images = new Map<string, string>();
  for (const path of paths) {
    const stem = relative(folder, path).slice(0, -extname(path).length);
    const key = stem
      .toLowerCase()
      .replaceAll(side, '')
      .replace(/\d+/g, (digits) => String(BigInt(digits)));
    if (images.has(key)) throw new InputError(`${images.get(key)} and ${path} have the same number; remove one`);
    images.set(key, path);
  }
  return images;
}

/** Pairs `left07.png` with `right07.png`, or `left/07.png` with `right/07.png`, in any letter case. */
export function findImagePairs(folder: string): { pairs: Pair<string>[]; unpaired: LeftOut[] } {
  const [left, right] = [imagesOf(folder, 'left'), imagesOf(folder, 'right')];
  const pairs = [...left].flatMap(([key, path]) => {
    const partner = right.get(key);
    return partner ? [{ left: path, right: partner }] : [];
  });
  if (pairs.length === 0) {
    throw new InputError(
      `${folder}: no image pairs (${left.size} left and ${right.size} right images). ` +
        'Name them like left01.png and right01.png; PNG, JPEG, TIFF and WebP are read.',
    );
  }
  const alone = (own: Map<string, string>, other: Map<string, string>, missing: string): LeftOut[] =>
    [...own].flatMap(([key, path]) =>
      other.has(key) ? [] : [{ name: relative(folder, path), reason: `it has no ${missing} image` }],
    );
  return { pairs, unpaired: [...alone(left, right, 'right'), ...alone(right, left, 'left')] };
}
