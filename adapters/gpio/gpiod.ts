import type { Input, Output } from '../../src/pipeline/lines.ts';
import type { Backend } from './backend.ts';
import { type ChipLine, detectDialect, findLine, LineHolder, parseEdge, parseLines, runTool } from './gpiod-tools.ts';
import { INPUTS, type LineName, OUTPUTS, wired } from './settings.ts';

/** The GPIO character device: one gpiomon for each input, and one gpioset for each output. */
export const gpiod: Backend = async (settings, pins) => {
  const dialect = await detectDialect();
  const all = parseLines(await runTool(['gpiodetect']), await runTool(['gpioinfo']));
  const names = wired(settings, [...INPUTS, ...OUTPUTS]);
  const lines = Object.fromEntries(names.map((name) => [name, findLine(all, settings[name])])) as Record<
    LineName,
    ChipLine
  >;
  const holders = new Map<LineName, LineHolder>();
  let open = true;

  function hold(name: LineName, command: string[], onText?: (text: string) => void): Promise<void> {
    const holder = new LineHolder(command, pins.fail, onText);
    holders.set(name, holder);
    return holder.granted();
  }

  async function watch(name: Input): Promise<void> {
    const { bias } = settings[name];
    pins.found(name, (await runTool(dialect.get(lines[name], bias))).trim() === '1');
    let first = true;
    await hold(name, dialect.monitor(lines[name], bias), (text) => {
      const edge = parseEdge(text);
      if (!edge) return;
      // The line may have moved between gpioget and gpiomon; its first edge says where it really stood.
      if (first) pins.found(name, !edge.high);
      first = false;
      pins.changed(name, edge.high, edge.time);
    });
  }

  /** gpioset cannot change a level, so a new one takes over. */
  async function drive(name: Output, high: boolean): Promise<void> {
    await holders.get(name)?.release();
    if (!open) throw new Error('the lines are closed');
    await hold(name, dialect.set(lines[name], high));
  }

  try {
    for (const name of wired(settings, INPUTS)) await watch(name);
    await pins.serve(drive);
  } finally {
    open = false;
    await Promise.all([...holders.values()].map((holder) => holder.release()));
  }
};
