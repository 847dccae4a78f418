import type { ExportedFile } from '../src/gateway/catalogue.ts';
import type { Site } from './site.ts';

/** A file with CRLF line ends, which the controllers' own editors write. */
export function programFile(name: string, text: string): ExportedFile {
  return { name, content: text.replaceAll('\n', '\r\n') };
}

/** Lines as comments; `mark` starts each. */
export function comments(mark: string, lines: readonly string[]): string {
  return lines.map((line) => `${mark} ${line}`.trimEnd()).join('\n');
}

/** The cell's jobs, one to a line, for a comment. */
export function jobLines({ jobs }: Site): string[] {
  return jobs.map(({ id, name }) => `Job ${id}: ${name}`);
}
