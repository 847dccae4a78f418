import { availableParallelism, cpus, loadavg } from 'node:os';
import { findModules } from '../src/files/modules.ts';
import { stopCells } from '../test/support/cell.ts';
import { removeScratch } from '../test/support/scratch.ts';

/** Runs the default export of each module that the command line names, or of all. One that throws fails the run. */
export async function runNamed(pattern: string): Promise<void> {
  const all = findModules(pattern);
  const wanted = process.argv.slice(2);
  const unknown = wanted.filter((name) => !all.some((each) => each.name === name));
  if (unknown.length > 0) {
    console.error(`There is no ${unknown.join(', ')}. There are: ${all.map(({ name }) => name).join(', ')}`);
    process.exit(2);
  }
  console.log(`${cpus()[0]?.model}, ${availableParallelism()} cores, Node ${process.version}, load ${loadavg()[0]}`);
  for (const { name, url } of all.filter((each) => wanted.length === 0 || wanted.includes(each.name))) {
    console.log(`\n## ${name}`);
    try {
      await (await import(url)).default();
    } catch (error) {
      console.error(error);
      process.exitCode = 1;
    } finally {
      await stopCells();
      removeScratch();
    }
  }
  // After a failure, its clients may still be trying.
  if (process.exitCode) process.exit();
}
