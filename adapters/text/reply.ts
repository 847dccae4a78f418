import type { RobotReply } from '../../src/gateway/robot/reply.ts';
import { fixedNotation } from '../../src/gateway/robot/text.ts';
import { encodePose, type PoseFormat } from '../../src/geometry/pose-format.ts';
import { poseFieldsOf } from './request.ts';

/** What the pose in a line is. A program moves only to the first two. */
const PoseKind = { none: 0, poseInBase: 1, pointInBase: 2, otherPose: 3, otherPoint: 4 } as const;

/** Decimals of a millimetre: a micrometre, or a hundredth of a millimetre where the line would be too long. */
const POSITION_DECIMALS = [3, 2];

function kindOf({ pose, isPoint, inBase }: RobotReply): number {
  if (!pose) return PoseKind.none;
  if (inBase) return isPoint ? PoseKind.pointInBase : PoseKind.poseInBase;
  return isPoint ? PoseKind.otherPoint : PoseKind.otherPose;
}

/** Always the same number of fields, since some controllers wait until they have them all. Undefined if too long. */
export function formatReply(reply: RobotReply, format: PoseFormat, room: number): string | undefined {
  const { error, nodeCode = 0, value = 0, relatedLeft = 0, pose } = reply;
  const values = pose ? encodePose(format, pose) : poseFieldsOf(format).map(() => 0);
  const rotation = values.slice(3).map((each) => fixedNotation(each, format.rotation.unit === 'deg' ? 4 : 6));
  return POSITION_DECIMALS.map((decimals) => {
    const position = values
      .slice(0, 3)
      .map((each) => fixedNotation(each, decimals + (format.lengthUnit === 'm' ? 3 : 0)));
    return [error, nodeCode, kindOf(reply), value, relatedLeft, ...position, ...rotation].join(',');
  }).find((line) => line.length <= room);
}
