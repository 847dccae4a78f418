import { toDegrees } from '../../geometry/rotation.ts';
import type { Deviation } from './solve.ts';

export interface Refusal {
  readonly reason: 'tooFew' | 'tooAlike' | 'tooLittleRotation' | 'notFourAxis' | 'boardSize' | 'invalid';
  /** The likely cause, in under 160 characters: the length of the variable that KUKA programs read it into. */
  readonly cause: string;
  readonly advice: string;
}

export const millimetres = (metres: number): string => `${(1000 * metres).toFixed(2)} mm`;
const degrees = (radians: number): string => `${toDegrees(radians).toFixed(2)} deg`;
export const showDeviation = ({ distance, angle }: Deviation): string => `${millimetres(distance)}, ${degrees(angle)}`;
