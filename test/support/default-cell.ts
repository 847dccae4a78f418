import { readFileSync } from 'node:fs';
import { parse } from 'yaml';
import { STARTER_CONFIG } from '../../cli/cell/load.ts';
import type { Json, RunningCell } from './cell.ts';

/** The config that `stereogate run` uses with no file, moved to free ports. */
export function defaultCellConfig(): Json {
  const config = parse(readFileSync(STARTER_CONFIG, 'utf8'));
  for (const settings of Object.values<Json>(config.interfaces)) if (settings.port) settings.port = 0;
  return config;
}

/** One unlabelled value of `/metrics`. */
export async function metric(cell: RunningCell, name: string): Promise<number> {
  const text = await (await fetch(`${cell.url}/metrics`)).text();
  return Number(new RegExp(`^${name} (\\S+)$`, 'm').exec(text)?.[1]);
}
