import { savedCell } from '../../src/gateway/in-force.ts';
import { createBackup } from '../../src/gateway/state/backup.ts';
import { loadCell } from '../cell/load.ts';
import { type AddCommand, command, type JsonOption, report, writeOutput } from '../command.ts';

const DESCRIPTION = 'Save a whole cell in one file: its config, calibrations, stored state and OPC UA certificates.';
/** The file holds the OPC UA server's private key. */
const OWNER_ONLY = 0o600;

async function saveBackup(file: string | undefined, options: JsonOption & { out: string }): Promise<void> {
  const backup = await createBackup(savedCell(await loadCell(file)).config, ['opcua']);
  await writeOutput(options.out, JSON.stringify(backup), OWNER_ONLY);
  const files = [
    ...Object.keys(backup.files),
    ...Object.keys(backup.state).map((name) => `${backup.state_dir}/${name}`),
  ];
  report(options, { file: options.out, files }, `Wrote ${options.out} with ${files.length} files`);
}

const backup: AddCommand = (program) => {
  command(program, 'backup [config]', DESCRIPTION, 'backup cell.yaml --out cell-1.backup.json')
    .requiredOption('--out <file>', 'where to write')
    .action(saveBackup);
};

export default backup;
