export const secondsBetween = (from: bigint, to: bigint): number => Number(to - from) / 1e9;
