import { InputError } from '../../src/errors.ts';
import type { Framer } from '../../src/gateway/interfaces/dialogue.ts';

export const MAX_LINE_BYTES = 1024;

/** Gives each line with its end: CR, LF or CRLF. Blank lines are no requests, and NULs are padding. */
export class LineFramer implements Framer<string> {
  unfinished = '';

  *push(bytes: Buffer): Generator<string> {
    const text = bytes.toString('latin1').replaceAll('\0', '');
    for (const [, part, end] of text.matchAll(/([^\r\n]*)(\r\n?|\n|$)\s*/g)) {
      const line = (this.unfinished + part).trimStart();
      this.unfinished = line;
      if (line.length > MAX_LINE_BYTES) throw new InputError(`a line may have ${MAX_LINE_BYTES} bytes at most`);
      if (end === '' || line === '') continue;
      this.unfinished = '';
      yield line + end;
    }
  }
}
