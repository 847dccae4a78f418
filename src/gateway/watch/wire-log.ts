/** One request and its answer, as an adapter saw them. */
export interface Exchange {
  readonly client: string;
  /** As on the wire: text, or bytes, which are shown in hex. */
  readonly request?: string | Uint8Array;
  readonly reply?: string | Uint8Array;
  /** What was asked and answered, in words. */
  readonly summary: string;
  /** Why it was refused or failed. */
  readonly refused?: string;
  /** Marks polling. Exchanges of one interface with the same mark share one entry, which shows the newest. */
  readonly poll?: string;
  readonly seconds?: number;
}

export interface WireEntry extends Omit<Exchange, 'request' | 'reply' | 'poll'> {
  /** Rises with every exchange. */
  readonly id: number;
  /** Unix seconds. */
  readonly timestamp: number;
  readonly interface: string;
  readonly request: string;
  readonly reply: string;
  readonly polling: boolean;
  /** How many exchanges the entry stands for. */
  readonly count: number;
}

const KEPT_PER_SHELF = 100;
const MAX_SHOWN = 4096;

function shown(raw: string | Uint8Array = ''): string {
  const bytes = Buffer.from(raw.slice(0, MAX_SHOWN));
  // Through a buffer, since a slice of a string would keep the whole string alive.
  const text = typeof raw === 'string' ? bytes.toString() : bytes.toString('hex').replace(/(..)(?=.)/g, '$1 ');
  return raw.length > MAX_SHOWN ? `${text} …` : text;
}

/** The recent exchanges. Each interface keeps its polls, refusals and other requests apart, so none drowns another. */
export class WireLog {
  private readonly shelves = new Map<string, Map<string | number, WireEntry>>();
  /** Exchanges and refusals since the start, by interface. */
  readonly totals = new Map<string, { all: number; refused: number }>();
  private lastId = 0;

  add(name: string, { poll, ...exchange }: Exchange): void {
    const refused = exchange.refused !== undefined;
    const total = this.totals.get(name) ?? { all: 0, refused: 0 };
    this.totals.set(name, { all: total.all + 1, refused: total.refused + Number(refused) });

    const label = `${name} ${refused} ${poll !== undefined}`;
    const shelf = this.shelves.get(label) ?? new Map<string | number, WireEntry>();
    this.shelves.set(label, shelf);
    const id = ++this.lastId;
    const key = poll ?? id;
    const count = (shelf.get(key)?.count ?? 0) + 1;
    shelf.delete(key);
    shelf.set(key, {
      ...exchange,
      id,
      timestamp: Date.now() / 1000,
      interface: name,
      request: shown(exchange.request),
      reply: shown(exchange.reply),
      polling: poll !== undefined,
      count,
    });
    if (shelf.size > KEPT_PER_SHELF) shelf.delete(shelf.keys().next().value as string | number);
  }

  /** Newest first. */
  list(): WireEntry[] {
    return [...this.shelves.values()].flatMap((shelf) => [...shelf.values()]).sort((a, b) => b.id - a.id);
  }
}
