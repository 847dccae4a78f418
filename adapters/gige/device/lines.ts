import type { Levels } from '../../../src/pipeline/lines.ts';

/** In the order of their bits in LineStatusAll. */
export const LINES = ['Out1', 'Out2', 'In1', 'In2'] as const;

export type Line = (typeof LINES)[number];

/** The line's name in the pipeline and in parameters. */
export const keyOf = (line: Line): keyof Levels => line.toLowerCase() as keyof Levels;

export const isOutput = (line: Line): boolean => line.startsWith('Out');

export const statusBits = (levels: Levels): number =>
  LINES.reduce((bits, line, index) => bits | (Number(levels[keyOf(line)]) << index), 0);
