import { isUtf8 } from 'node:buffer';
import { InputError } from '../../src/errors.ts';
import type { Framer } from '../../src/gateway/interfaces/dialogue.ts';
import { MAX_TELEGRAM_BYTES } from './limits.ts';

const [NUL, SPACE, TAG_END] = [0x00, 0x20, 0x3e];
const FIRST_TAG = /^(\xef\xbb\xbf)?(<\?xml[^>]*>\s*)?(?<tag><req(\s[^>]*)?>|<req\/>)?$/;
const END_TAG = /^<\/req\s*>$/;

const isPadding = (byte: number): boolean => byte === NUL || byte === SPACE || (byte >= 0x09 && byte <= 0x0d);

/**
 * EthernetKRL marks no boundaries, so a telegram is all from `<req>` to `</req>`. Its inside is not looked at here:
 * one with a missing end tag still ends, and is answered.
 */
export class TelegramFramer implements Framer<string> {
  /** One character per byte. */
  unfinished = '';
  /** What has come since the last `>`. */
  private tail = '';
  private insideRoot = false;

  *push(bytes: Buffer): Generator<string> {
    let start = 0;
    while (start < bytes.length) {
      if (this.unfinished === '' && isPadding(bytes[start])) {
        start++;
        continue;
      }
      const end = bytes.indexOf(TAG_END, start) + 1 || bytes.length;
      this.append(bytes.toString('latin1', start, end));
      start = end;
      if (bytes[end - 1] === TAG_END && this.closesTelegram()) yield this.take();
    }
  }

  private append(text: string): void {
    const startsBadly = this.unfinished === '' && !/^[<\xef]/.test(text);
    this.unfinished += text;
    this.tail += text;
    if (startsBadly) throw notATelegram();
    if (this.unfinished.length > MAX_TELEGRAM_BYTES) {
      throw new InputError(`a telegram may have ${MAX_TELEGRAM_BYTES} bytes at most`);
    }
  }

  private closesTelegram(): boolean {
    const tag = this.tail.slice(this.tail.lastIndexOf('<'));
    this.tail = '';
    if (this.insideRoot) return END_TAG.test(tag);
    const opening = FIRST_TAG.exec(this.unfinished);
    if (!opening) throw notATelegram();
    this.insideRoot = opening.groups?.tag !== undefined;
    return this.insideRoot && tag.endsWith('/>');
  }

  /** A controller writes its Windows code page; anything else writes UTF-8. */
  private take(): string {
    const bytes = Buffer.from(this.unfinished, 'latin1');
    this.unfinished = '';
    this.insideRoot = false;
    return new TextDecoder(isUtf8(bytes) ? 'utf-8' : 'windows-1252').decode(bytes);
  }
}

const notATelegram = (): InputError => new InputError('a telegram must be XML with the root element req');
