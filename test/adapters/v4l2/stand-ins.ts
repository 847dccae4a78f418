import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished, vi } from 'vitest';
import { scratch } from '../../support/scratch.ts';

const FFMPEG = () => execFileSync('sh', ['-c', 'command -v ffmpeg'], { encoding: 'utf8' }).trim();

/** The left half is 60 bright and the right half 180, with a ramp so that neither is blank. */
export const PICTURE = "color=s=64x24:r=30,format=gray,geq='if(lt(X,32),60,180)+Y'";
export const NOISY = `${PICTURE},noise=alls=4:allf=t`;

export function makeVideo(filter: string, seconds: number): string {
  const path = join(scratch(), 'side by side.mkv');
  execFileSync('ffmpeg', ['-v', 'error', '-f', 'lavfi', '-i', filter, '-t', String(seconds), '-c:v', 'ffv1', path]);
  return path;
}

/** The processes under `parent` whose command line holds `text`. */
export function childrenWith(text: string, parent = process.pid): number[] {
  const read = (path) => {
    try {
      return readFileSync(`/proc/${path}`, 'utf8');
    } catch {
      return '';
    }
  };
  const isChild = (pid) => read(`${pid}/status`).includes(`\nPPid:\t${parent}\n`);
  return readdirSync('/proc')
    .filter((pid) => isChild(pid) && read(`${pid}/cmdline`).includes(text))
    .map(Number);
}

const CONTROLS = `
User Controls

        white_balance_automatic 0x0098090c (bool)   : default=1 value=1
                           gain 0x00980913 (int)    : min=0 max=100 step=1 default=0 value=0
      white_balance_temperature 0x0098091a (int)    : min=2800 max=6500 step=10 default=4600 value=4600 flags=inactive

Camera Controls

                  auto_exposure 0x009a0901 (menu)   : min=0 max=3 default=3 value=3 (Aperture Priority Mode)
         exposure_time_absolute 0x009a0902 (int)    : min=1 max=5000 step=1 default=157 value=157 flags=inactive
     focus_automatic_continuous 0x009a090c (bool)   : default=1 value=1
`;

/**
 * Cameras without a kernel. `ffmpeg` is the real one, with its V4L2 input replaced by a filter graph whose frames are
 * stamped on the monotonic clock, `lag` microseconds back. `v4l2-ctl` is a script that notes its calls.
 */
export function plugInCameras(cameras: Record<string, { filter: string; lag?: number }>) {
  const folder = scratch();
  const monotonicFromWall = process.hrtime.bigint() / 1000n - BigInt(Date.now()) * 1000n;
  const cases = Object.entries(cameras).map(
    ([device, { filter, lag = 0 }]) =>
      `${device}) graph="${filter},realtime,settb=AVTB,setpts=RTCTIME+(${monotonicFromWall - BigInt(lag)})";;`,
  );
  const script = (name, body) => writeFileSync(join(folder, name), `#!/bin/bash\n${body}\n`, { mode: 0o755 });
  script(
    'ffmpeg',
    `echo "$*" >> ${folder}/calls
while [ "$1" != -i ]; do case $1 in -f|-framerate|-input_format|-video_size) shift;; *) before+=("$1");; esac; shift; done
case $2 in ${cases.join('\n')} *) exec ${FFMPEG()} "\${before[@]}" -f v4l2 "$@";; esac
exec ${FFMPEG()} "\${before[@]}" -probesize 32 -f lavfi -i "$graph" "\${@:3}"`,
  );
  script(
    'v4l2-ctl',
    `echo "$*" >> ${folder}/calls
case "$*" in
*--list-ctrls*) echo '${CONTROLS}';;
*--get-fmt-video*) printf "Format Video Capture:\\n\\tWidth/Height      : 32/24\\n\\tPixel Format      : 'Y8I '\\n";;
*--stream-to=-*) exec ${FFMPEG()} -v error -re -f lavfi -i "${NOISY.replace('lt(X,32)', 'eq(mod(X,2),0)')}" -pix_fmt gray -flush_packets 1 -f rawvideo -;;
esac`,
  );
  vi.stubEnv('PATH', `${folder}:${process.env.PATH}`);
  onTestFinished(() => vi.unstubAllEnvs());
  const calls = () => (existsSync(`${folder}/calls`) ? readFileSync(`${folder}/calls`, 'utf8').trim().split('\n') : []);
  return { calls };
}
