import { spawn } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { packagePath } from '../../src/files/package.ts';
import type { Example } from '../../test/stereo/support/middlebury.ts';
import { PYTHON } from '../../test/support/needs.ts';
import { scratch } from '../../test/support/scratch.ts';

export interface Variant {
  readonly mode: 'SGBM_3WAY' | 'HH';
  readonly padded: boolean;
}

export const FASTEST: Variant = { mode: 'SGBM_3WAY', padded: false };
export const BEST: Variant = { mode: 'HH', padded: true };

/** OpenCV in a process that stays, so that its matches and ours can take turns and share the machine's moods. */
export class OpenCv {
  private readonly folder = scratch();
  private readonly child = spawn(PYTHON, [packagePath('bench/stereo/opencv.py')], {
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  private readonly replies = createInterface(this.child.stdout)[Symbol.asyncIterator]();

  async match(
    { pair, maxDisparity }: Example,
    variant: Variant,
    threads: number,
  ): Promise<{ disparity: Float32Array; milliseconds: number }> {
    const [left, right, out] = ['left', 'right', 'out'].map((name) => join(this.folder, name));
    writeFileSync(left, pair.left.data);
    writeFileSync(right, pair.right.data);
    const { width, height } = pair.left;
    const request = { left, right, out, width, height, disparities: maxDisparity, threads, ...variant };
    this.child.stdin.write(`${JSON.stringify(request)}\n`);
    const { value, done } = await this.replies.next();
    if (done) throw new Error('OpenCV ended early');
    return { disparity: new Float32Array(new Uint8Array(readFileSync(out)).buffer), milliseconds: Number(value) };
  }

  close(): void {
    this.child.stdin.end();
  }
}
