import type { Logger } from '../../logger.ts';

export const LEVELS = ['debug', 'info', 'warn', 'error'] as const;
type Level = (typeof LEVELS)[number];

export interface LogSettings {
  readonly level: Level;
  readonly format: 'text' | 'json';
}

export interface LogEntry {
  /** Unix seconds. */
  readonly timestamp: number;
  readonly level: Uppercase<Level>;
  readonly component: string;
  readonly message: string;
  readonly fields?: Record<string, unknown>;
}

const KEPT_PER_COMPONENT = 500;
const MAX_MESSAGE_LENGTH = 2000;
/** Per component, so that a flood of bad requests can fill no disk and hide no other component's lines. */
const MAX_LINES_PER_SECOND = 100;

const MAX_UNREAD_BYTES = 1 << 20;

/** While nobody reads the other end of a pipe, lines are dropped rather than held. They stay in memory as entries. */
export function writeToStandardError(line: string): void {
  if (process.stderr.writableLength < MAX_UNREAD_BYTES) console.error(line);
}

/** One line, whatever a client put into the message. */
export function formatEntry({ timestamp, level, component, message }: LogEntry): string {
  const text = message.replace(/\p{Cc}/gu, (letter) => `\\x${letter.charCodeAt(0).toString(16).padStart(2, '0')}`);
  return `${new Date(timestamp * 1000).toISOString()} ${level.padEnd(5)} ${component}: ${text}`;
}

interface Book {
  entries: LogEntry[];
  second: number;
  lines: number;
}

/** Bounded, structured logs by component, kept in memory and written out line by line. */
export class Logs {
  private readonly books = new Map<string, Book>();

  constructor(
    public settings: LogSettings,
    private readonly writeLine: (line: string) => void,
  ) {}

  logger(component: string): Logger {
    const at =
      (level: Level): Logger['info'] =>
      (message, fields) =>
        this.add(component, level, message, fields);
    return { debug: at('debug'), info: at('info'), warn: at('warn'), error: at('error') };
  }

  components(): string[] {
    return [...this.books.keys()];
  }

  /** Oldest first; of all components if none is named. */
  entries(component?: string): LogEntry[] {
    if (component !== undefined) return this.books.get(component)?.entries ?? [];
    return [...this.books.values()].flatMap((book) => book.entries).sort((a, b) => a.timestamp - b.timestamp);
  }

  private add(component: string, level: Level, text: string, fields?: Record<string, unknown>): void {
    if (LEVELS.indexOf(level) < LEVELS.indexOf(this.settings.level)) return;
    const book = this.books.get(component) ?? { entries: [], second: 0, lines: 0 };
    this.books.set(component, book);
    const second = Math.floor(performance.now() / 1000);
    const dropped = second === book.second ? 0 : book.lines - MAX_LINES_PER_SECOND;
    book.lines = second === book.second ? book.lines + 1 : 1;
    book.second = second;
    if (book.lines > MAX_LINES_PER_SECOND) return;
    const message =
      text.slice(0, MAX_MESSAGE_LENGTH) + (dropped > 0 ? ` (${dropped} lines before this were dropped)` : '');
    const entry = {
      timestamp: Date.now() / 1000,
      level: level.toUpperCase() as Uppercase<Level>,
      component,
      message,
      fields,
    };
    if (book.entries.push(entry) > KEPT_PER_COMPONENT) book.entries.shift();
    this.writeLine(this.settings.format === 'json' ? JSON.stringify(entry) : formatEntry(entry));
  }
}
