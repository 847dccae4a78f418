import { readTags } from '../../src/detection/tags/read.ts';
import type { Family, Sighting } from '../../src/detection/tags/tag.ts';
import { toGrey } from '../../src/imaging/image.ts';
import { readImage } from '../../src/imaging/image-file.ts';
import { type JsonOption, report } from '../command.ts';
import { colourCopy, drawPath, GREEN, RED, savePicture } from './picture.ts';

interface Options extends JsonOption {
  family: Family[];
  inverted?: boolean;
  out?: string;
}

/** The id is quoted as in JSON, so that no QR text can steer the terminal. */
function inWords({ id, corners }: Sighting): string {
  return `${JSON.stringify(id)} at ${corners.map(([x, y]) => `(${x.toFixed(1)}, ${y.toFixed(1)})`).join(' ')}`;
}

export async function detectTags(path: string, options: Options): Promise<void> {
  const image = await readImage(path);
  const tags = await readTags(toGrey(image), options.family, { inverted: options.inverted ?? false, shrink: 1 });
  if (options.out !== undefined) {
    const picture = colourCopy(image);
    for (const { corners } of tags) {
      drawPath(picture, [...corners.slice(1), corners[0]], GREEN);
      drawPath(picture, corners.slice(0, 2), RED);
    }
    await savePicture(options.out, picture);
  }
  report(options, { tags }, tags.map(inWords).join('\n') || 'No tags found.');
}
