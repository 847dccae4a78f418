import { readExamples } from '../test/stereo/support/middlebury.ts';
import { data, lacks, pythonModule } from '../test/support/needs.ts';
import { checkConfidence, comparePhotographs, compareSubPixel } from './stereo/accuracy.ts';
import { OpenCv } from './stereo/opencv.ts';
import { compareSpeed, showScaling } from './stereo/speed.ts';

/** The matcher's accuracy and speed beside OpenCV's, with the default parameters at Full quality. */
export default async function stereo(): Promise<void> {
  if (lacks(data('stereo'), pythonModule('cv2'))) return;
  const examples = await readExamples();
  const opencv = new OpenCv();
  try {
    await comparePhotographs(examples, opencv);
    await checkConfidence(examples);
    await compareSubPixel(opencv);
    await compareSpeed(examples, opencv);
    await showScaling(examples);
  } finally {
    opencv.close();
  }
}
