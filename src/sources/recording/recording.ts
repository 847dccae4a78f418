import type { ImageSize, Warn } from '../../calibration/files/format.ts';
import type { StereoCalibration } from '../../geometry/camera.ts';
import type { ImuInfo, ImuSample } from '../../geometry/imu.ts';
import type { Transform } from '../../geometry/transform.ts';
import type { Pair } from '../../imaging/image.ts';
import type { Folder } from './folder.ts';

// All times in a recording are nanoseconds on its own clock.

/** The paths of two images, and what is known about their exposure. */
export interface RecordedFrame extends Pair<string> {
  readonly time: bigint;
  readonly exposure?: number;
  readonly gain?: number;
  readonly lit?: boolean;
  /** Rises where the recorded view jumps. */
  readonly take?: number;
}

export interface TimedPose {
  readonly time: bigint;
  /** Of the raw, unrectified left camera. */
  readonly worldFromLeft: Transform;
}

export interface RecordedImu {
  readonly info: ImuInfo;
  /** In order; they may begin before the first frame and end after the last. */
  readonly samples: readonly ImuSample[];
}

export interface Recording {
  readonly layout: string;
  /** At least one, in order of time. */
  readonly frames: readonly RecordedFrame[];
  /** How many images were skipped for lack of a partner. */
  readonly unpaired: number;
  readonly size: ImageSize;
  readonly calibration?: StereoCalibration;
  readonly imu?: RecordedImu;
  /** At its own rate and times. Read on demand, so that a fault in it stops no playback. */
  readonly groundTruth?: () => TimedPose[];
}

/** What a layout found in a folder. */
export interface Contents extends Pick<Recording, 'frames' | 'unpaired' | 'imu' | 'groundTruth'> {
  /** Reads the folder's own calibration, where it has one. */
  readonly calibration?: (size: ImageSize) => StereoCalibration;
}

export interface Layout {
  readonly name: string;
  /** Undefined when the folder has another layout. */
  read(folder: Folder, warn: Warn): Contents | undefined;
}

/** A recording without times counts as 10 Hz from 0. */
export const untimed = (index: number): bigint => BigInt(index) * 100_000_000n;

export const byTime = (a: { time: bigint }, b: { time: bigint }): number => Number(a.time - b.time);
