import { fromRotationVector } from '../../../geometry/rotation.ts';
import type { Document } from '../document.ts';
import { type DraftCamera, type Format, type ImageSize, noStereoPart, sideways } from '../format.ts';

/** One view's size in each mode. The modes crop the sensor differently, so none can be scaled from another. */
const MODES: Record<string, ImageSize> = {
  '2K': { width: 2208, height: 1242 },
  FHD: { width: 1920, height: 1080 },
  HD: { width: 1280, height: 720 },
  VGA: { width: 672, height: 376 },
};

const modesOf = (file: Document): string[] => Object.keys(MODES).filter((mode) => file.has(`LEFT_CAM_${mode}`));

function chooseMode(file: Document, size: ImageSize | undefined): string {
  const modes = modesOf(file);
  const fitting = modes.filter(
    (mode) => !size || (MODES[mode].width === size.width && MODES[mode].height === size.height),
  );
  if (fitting.length === 1) return fitting[0];
  const offered = modes.map((mode) => `${MODES[mode].width}x${MODES[mode].height}`).join(', ');
  const given = size ? `the images are ${size.width}x${size.height}` : 'the image size is not known';
  throw file.fault(`it calibrates views of ${offered}, but ${given}; use one of those resolutions`);
}

function readCamera(camera: Document, size: ImageSize): DraftCamera {
  const [fx, fy, cx, cy] = ['fx', 'fy', 'cx', 'cy'].map((key) => camera.number(key));
  const distortion = ['k1', 'k2', 'p1', 'p2', 'k3'].map((key) => camera.number(key, 0));
  return { fx, fy, cx, cy, model: 'radtan', distortion, size };
}

/** The factory's `SN<serial>.conf`. */
export const zed: Format = {
  name: 'ZED',
  unit: 'mm',
  maxFiles: 1,
  recognises: (file) => modesOf(file).length > 0,
  read([file], size) {
    if (!file.has('STEREO')) throw noStereoPart(file, 'the section [STEREO] is missing');
    const mode = chooseMode(file, size);
    const stereo = file.section('STEREO');
    const term = (key: string): number => stereo.number(stereo.find(`${key}_${mode}`) ?? key, 0);
    const [x] = sideways(file, 'Baseline', stereo.number('Baseline')).translation;
    return {
      first: readCamera(file.section(`LEFT_CAM_${mode}`), MODES[mode]),
      second: readCamera(file.section(`RIGHT_CAM_${mode}`), MODES[mode]),
      secondFromFirst: {
        rotation: fromRotationVector([term('RX'), term('CV'), term('RZ')]),
        // The maker's sample rectifies with (+Baseline, TY, TZ). Negating all three keeps that line between the cameras.
        translation: [x, -term('TY'), -term('TZ')],
      },
    };
  },
};
