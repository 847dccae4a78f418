import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { type GreyImage, type Pair, toGrey } from '../../../src/imaging/image.ts';
import { readImage } from '../../../src/imaging/image-file.ts';
import { readPfm } from '../../../src/imaging/pfm.ts';
import { dataPath } from '../../support/needs.ts';

export interface Example {
  readonly name: string;
  readonly pair: Pair<GreyImage>;
  /** The left view's true disparities; NaN where unknown. */
  readonly truth: Float32Array;
  /** A multiple of 16, as OpenCV needs. */
  readonly maxDisparity: number;
}

/** The confidence model is fitted to these, and checked on the others. No scene is in both groups. */
export const FITTING_PAIRS = ['Adirondack', 'Books', 'Jadeplant', 'Piano', 'Pipes', 'Teddy'];

const readGrey = async (path: string): Promise<GreyImage> => toGrey(await readImage(path));

/** A folder in the layout of MiddEval3, or in that of the 2005 and 2006 sets at a third of their size. */
export async function readExample(name: string): Promise<Example> {
  const path = (file: string): string => dataPath('stereo', name, file);
  const isEval3 = existsSync(path('calib.txt'));
  const files = isEval3 ? ['im0.png', 'im1.png'] : ['view1.png', 'view5.png'];
  const [left, right] = await Promise.all(files.map((file) => readGrey(path(file))));
  const stored = isEval3
    ? readPfm(path('disp0GT.pfm')).data
    : Float32Array.from((await readGrey(path('disp1.png'))).data, (value) => value / 3);
  const truth = stored.map((value) => (value > 0 && Number.isFinite(value) ? value : Number.NaN));
  const needed = isEval3
    ? Number(/ndisp=\s*(\d+)/.exec(readFileSync(path('calib.txt'), 'utf8'))?.[1])
    : stored.reduce((a, b) => Math.max(a, b)) + 1;
  return { name, pair: { left, right }, truth, maxDisparity: 16 * Math.ceil(needed / 16) };
}

export function readExamples(): Promise<Example[]> {
  return Promise.all(readdirSync(dataPath('stereo')).sort().map(readExample));
}
