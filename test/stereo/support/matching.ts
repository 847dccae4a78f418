import type { GreyImage, Pair } from '../../../src/imaging/image.ts';
import { DEFAULT_MATCH_SETTINGS } from '../../../src/stereo/settings.ts';
import { type MatchRequest, match } from '../../../src/stereo/tasks.ts';
import type { DepthMap, MatchSettings } from '../../../src/stereo/types.ts';
import type { Example } from './middlebury.ts';

/** At Full quality on one thread, for a camera whose depth is 100 m over the disparity. */
export function requestFor(
  pair: Pair<GreyImage>,
  settings: Partial<MatchSettings> = {},
  rest: Partial<MatchRequest> = {},
): MatchRequest {
  const { width, height } = pair.left;
  const camera = { width, height, focal: 1000, cx: width / 2, cy: height / 2, baseline: 0.1, doffs: 0 };
  return {
    pairs: [pair],
    camera,
    settings: { ...DEFAULT_MATCH_SETTINGS, quality: 'Full', ...settings },
    threads: 1,
    ...rest,
  };
}

export async function matchPair(...args: Parameters<typeof requestFor>): Promise<DepthMap> {
  return (await match(requestFor(...args))).depth;
}

export async function matchExamples(
  examples: readonly Example[],
  settings: Partial<MatchSettings> = {},
): Promise<{ map: DepthMap; truth: Float32Array }[]> {
  const results = [];
  for (const { pair, truth, maxDisparity } of examples)
    results.push({ map: await matchPair(pair, settings, { maxDisparity }), truth });
  return results;
}
