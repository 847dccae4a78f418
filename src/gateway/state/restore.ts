import { isDeepStrictEqual } from 'node:util';
import { describeFault } from '../../config/validate.ts';
import type { Gateway } from '../gateway.ts';
import { runningCell } from '../in-force.ts';
import { checkJob, checkNodeParameters, isJobId } from '../jobs/check.ts';
import { defaultsOf } from '../nodes/declarations.ts';
import { type Backup, createBackup } from './backup.ts';
import { encodeOverrides, type Override } from './overrides.ts';
import { isStateFile } from './store.ts';

/** What the cell held before the last restore, below state_dir. */
const UNDO_FILE = 'before-restore/backup.json';

/** The backup's parameters, as saved values on top of this cell's config file. */
function parametersOf({ nodes, catalogue, config }: Gateway, backup: Backup, warnings: string[]): Override[] {
  const { values, faults } = checkNodeParameters(catalogue.nodes, backup.nodes);
  warnings.push(...faults.map((fault) => `parameters skipped: ${describeFault(fault)}`));
  return nodes.list().flatMap(({ definition, parameters: { configured } }) =>
    Object.entries({ ...defaultsOf(definition), ...values[definition.name] })
      .filter(([name, value]) => value !== configured[name])
      .map(([name, value]) => ({
        key: `${definition.name}.${name}`,
        value,
        inFile: config.nodes[definition.name]?.[name],
      })),
  );
}

function jobsOf({ catalogue, config }: Gateway, backup: Backup, warnings: string[]): Override[] {
  const ids = [...new Set([...Object.keys(config.jobs), ...Object.keys(backup.jobs)])].filter(isJobId);
  return ids.flatMap((key) => {
    const { job, faults } =
      key in backup.jobs ? checkJob(catalogue.nodes, backup.jobs[key]) : { job: undefined, faults: [] };
    if (faults.length > 0) warnings.push(`job ${key} skipped: ${describeFault(faults[0])}`);
    return isDeepStrictEqual(job, config.jobs[key]) ? [] : [{ key, value: job ?? null, inFile: config.jobs[key] }];
  });
}

/**
 * Gives a running cell the state, parameters and jobs of a backup, all or nothing. Returns what was skipped. Source,
 * interfaces and plug-ins stay: a request must not be able to name a file, open a port or load code.
 */
export async function restoreBackup(gateway: Gateway, backup: Backup, origin: string): Promise<string[]> {
  const warnings: string[] = [];
  const files: Record<string, Uint8Array> = {};
  for (const [name, content] of Object.entries(backup.state)) {
    if (isStateFile(name)) files[name] = Buffer.from(content, 'base64');
  }
  if (Object.keys(files).length < Object.keys(backup.state).length)
    warnings.push('certificates skipped: only "stereogate restore" brings them back');
  files['parameters.json'] = encodeOverrides(parametersOf(gateway, backup, warnings));
  files['jobs.json'] = encodeOverrides(jobsOf(gateway, backup, warnings));
  await gateway.store.replaceAll(files, {
    name: UNDO_FILE,
    content: JSON.stringify(await createBackup(runningCell(gateway))),
  });
  for (const node of gateway.nodes.list()) node.parameters.reload(origin);
  await gateway.jobs.load();
  gateway.logs.logger('gateway').info(`${origin} restored the backup of "${backup.name}" from ${backup.created}`);
  return warnings;
}
