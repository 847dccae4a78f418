const BAR_WIDTH = 30;

/** Returns the function to call with each count. A terminal gets a bar; a log gets a line for every tenth. */
export function progressBar(total: number, output: NodeJS.WriteStream = process.stderr): (done: number) => void {
  const started = performance.now();
  return (done) => {
    if (!output.isTTY && Math.floor((10 * done) / total) === Math.floor((10 * (done - 1)) / total)) return;
    const bar = '#'.repeat(Math.floor((BAR_WIDTH * done) / total)).padEnd(BAR_WIDTH, '-');
    const secondsLeft = Math.round((((performance.now() - started) / done) * (total - done)) / 1000);
    const line = `[${bar}] ${done}/${total} images, ${secondsLeft} s left`;
    output.write(output.isTTY ? `\r${line}\x1b[K${done === total ? '\n' : ''}` : `${line}\n`);
  };
}
