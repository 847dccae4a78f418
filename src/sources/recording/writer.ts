import { appendFile, mkdir, readdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { formatCalibration } from '../../calibration/files/write.ts';
import { InputError } from '../../errors.ts';
import type { ImuSample } from '../../geometry/imu.ts';
import { encodeImage } from '../../imaging/image-file.ts';
import type { RawPair, SourceInfo } from '../source.ts';
import { FILES, FRAME_COLUMNS, IMU_COLUMNS, toManifest } from './layouts/stereogate.ts';

const SIDES = ['left', 'right'] as const;

export const imageName = (frame: number): string => `${String(frame).padStart(6, '0')}.png`;

/**
 * Writes a recording in our own layout. A frame is listed only once its images are whole, so the folder can be played
 * however the writing ends. One call at a time.
 */
export class RecordingWriter {
  frames = 0;
  private firstTake?: number;

  private constructor(private readonly folder: string) {}

  static async create(
    folder: string,
    { identity, calibration, imu }: Pick<SourceInfo, 'identity' | 'calibration' | 'imu'>,
  ): Promise<RecordingWriter> {
    await mkdir(folder, { recursive: true });
    if ((await readdir(folder)).length > 0) throw new InputError(`${folder}: the folder is not empty; name a new one`);
    const write = (name: string, content: string): Promise<void> => writeFile(join(folder, name), content);
    for (const side of SIDES) await mkdir(join(folder, side));
    await write(FILES.frames, `${FRAME_COLUMNS}\n`);
    if (imu) await write(FILES.imu, `${IMU_COLUMNS}\n`);
    if (calibration) await write(FILES.calibration, formatCalibration(calibration, 'stereogate')[0].content);
    await write(FILES.manifest, `${JSON.stringify(toManifest(identity, imu), null, 2)}\n`);
    return new RecordingWriter(folder);
  }

  /** The images are stored as the camera gave them, without loss. */
  async addFrame(pair: RawPair): Promise<void> {
    const name = imageName(this.frames);
    const images = await Promise.all(SIDES.map((side) => encodeImage(pair[side], 'png')));
    for (const [index, side] of SIDES.entries()) await writeFile(join(this.folder, side, name), images[index]);
    const { exposureStart, take = 0, exposure, gain, lit } = pair;
    this.firstTake ??= take;
    const cells = [exposureStart, name, take - this.firstTake, exposure, gain, lit === undefined ? '' : Number(lit)];
    await appendFile(join(this.folder, FILES.frames), `${cells.join(',')}\n`);
    this.frames++;
  }

  async addImu(samples: readonly ImuSample[]): Promise<void> {
    if (samples.length === 0) return;
    const lines = samples.map(({ time, turnRate, acceleration }) => `${[time, ...turnRate, ...acceleration].join()}\n`);
    await appendFile(join(this.folder, FILES.imu), lines.join(''));
  }
}
