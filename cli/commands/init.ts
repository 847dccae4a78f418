import { existsSync, readFileSync } from 'node:fs';
import { parse } from 'yaml';
import { InputError } from '../../src/errors.ts';
import { packagePath } from '../../src/files/package.ts';
import { STARTER_CONFIG } from '../cell/load.ts';
import { type AddCommand, command, type JsonOption, report, writeOutput } from '../command.ts';

async function writeStarter(given: string | undefined, options: JsonOption): Promise<void> {
  const file = given ?? 'stereogate.yaml';
  if (existsSync(file)) throw new InputError(`${file}: exists already, and is left as it is. Name another file`);
  const starter = readFileSync(STARTER_CONFIG, 'utf8').replace('$schema=.', () => `$schema=${packagePath('config')}`);
  await writeOutput(file, /\.json$/i.test(file) ? `${JSON.stringify(parse(starter), null, 2)}\n` : starter);
  report(options, { file }, `Wrote ${file}. Edit it, then: stereogate check ${file} && stereogate run ${file}`);
}

const init: AddCommand = (program) => {
  command(
    program,
    'init [file]',
    'Write a commented starter config, stereogate.yaml unless named.',
    'init cell.yaml',
  ).action(writeStarter);
};

export default init;
