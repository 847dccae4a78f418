import { existsSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { InputError, messageOf } from '../../src/errors.ts';
import { readText } from '../../src/files/read.ts';
import { type Backup, MAX_BACKUP_BYTES, parseBackup } from '../../src/gateway/state/backup.ts';
import { STARTER_CONFIG } from '../cell/load.ts';
import { type AddCommand, command, type JsonOption, report, writeOutput } from '../command.ts';

interface Options extends JsonOption {
  out: string;
  stateDir?: string;
}

function readBackup(file: string): Backup {
  const text = readText(file, MAX_BACKUP_BYTES);
  try {
    return parseBackup(text);
  } catch (error) {
    throw new InputError(`${file}: ${messageOf(error)}`);
  }
}

async function unpack(file: string, options: Options): Promise<void> {
  const backup = readBackup(file);
  const stateDir = options.stateDir ?? resolve(options.out, backup.state_dir);
  if (options.stateDir === undefined && !`${stateDir}/`.startsWith(`${resolve(options.out)}/`)) {
    throw new InputError(
      `${file}: its state_dir ${backup.state_dir} lies outside --out. Confirm it with --state-dir ${stateDir}`,
    );
  }
  const config = backup.config_file ?? 'stereogate.yaml';
  const ownFiles = backup.config_file ? backup.files : { [config]: readFileSync(STARTER_CONFIG, 'base64') };
  const targets = [
    ...Object.entries(ownFiles).map(([name, content]) => ({ path: join(options.out, name), content })),
    ...Object.entries(backup.state).map(([name, content]) => ({ path: join(stateDir, name), content })),
  ];
  const taken = targets.find(({ path }) => existsSync(path));
  if (taken) throw new InputError(`${taken.path}: exists already, so nothing was restored. Choose an empty folder`);
  for (const { path, content } of targets)
    await writeOutput(path, Buffer.from(content, 'base64'), path.includes('/private/') ? 0o600 : undefined);
  const restored = join(options.out, config);
  report(
    options,
    { config: restored, files: targets.map(({ path }) => path) },
    `Restored "${backup.name}". Next: stereogate check ${restored}`,
  );
}

const restore: AddCommand = (program) => {
  command(
    program,
    'restore <backup>',
    'Unpack a backup into a new folder, ready to run.',
    'restore cell-1.backup.json --out cell-1',
  )
    .requiredOption('--out <folder>', 'where the config goes')
    .option('--state-dir <folder>', "where the state goes, if the config's state_dir lies outside that folder")
    .action(unpack);
};

export default restore;
