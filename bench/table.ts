type Cell = string | number;

const show = (cell: Cell): string =>
  typeof cell === 'string' || Number.isInteger(cell) ? String(cell) : String(Number(cell.toPrecision(3)));

/** Prints a Markdown table, ready for the docs. Fractions get three significant digits. */
export function printTable(title: string, header: string[], rows: (readonly Cell[])[]): void {
  const lines = [header, header.map(() => '---'), ...rows].map((row) => `| ${row.map(show).join(' | ')} |`);
  console.log(`\n${title}\n\n${lines.join('\n')}`);
}
