// A stand-in for KUKA.EthernetKRL. It knows only what a channel file declares, keeps a queue for each path, and fails
// wherever a controller would stop, or where it is unknown what a controller does. It shares no code with the bridge.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { XMLParser, XMLValidator } from 'fast-xml-parser';
import type { Json, RunningCell } from './cell.ts';
import { stereogate } from './cli.ts';
import { scratch } from './scratch.ts';
import { Wire } from './wire.ts';

type Value = string | number | boolean;
type Type = 'STRING' | 'REAL' | 'INT' | 'BOOL';

const AXES = [...'XYZABC'];
const FORMS: Record<Type, RegExp> = { STRING: /^/, REAL: /^-?\d+(\.\d+)?$/, INT: /^-?\d{1,10}$/, BOOL: /^[01]$/ };
const options = { ignoreAttributes: false, parseTagValue: false, htmlEntities: true };
const fileParser = new XMLParser({ ...options, attributeNamePrefix: '', isArray: (name) => name === 'ELEMENT' });
const replyParser = new XMLParser({ ...options, attributeNamePrefix: '@', preserveOrder: true, trimValues: false });

const typesOf = (section: Json): Map<string, Type> =>
  new Map(section.XML.ELEMENT.filter(({ Type }: Json) => Type).map(({ Tag, Type }: Json) => [Tag, Type]));

const isBelow = (path: string, branch: string): boolean => path === branch || path.startsWith(`${branch}/`);

export class KukaChannel {
  readonly sendPaths: Map<string, Type>;
  readonly receivePaths: Map<string, Type>;
  readonly flags: { alive: number; reply: number };
  private readonly limits: { values: number; bytes: number };
  private readonly document = new Map<string, string>();
  private readonly queues = new Map<string, Value[]>();
  private wire?: Wire;

  /** `port` takes the place of the file's, since test cells listen on any free one. */
  constructor(
    file: string,
    private readonly port: number,
  ) {
    const { CONFIGURATION, SEND, RECEIVE } = fileParser.parse(readFileSync(file), true).ETHERNETKRL;
    const { BUFFERING, BUFFSIZE, ALIVE } = CONFIGURATION.INTERNAL;
    this.limits = { values: Number(BUFFERING?.Limit ?? 16), bytes: Number(BUFFSIZE?.Limit ?? 16384) };
    if (this.limits.values > 512 || this.limits.bytes > 65534) throw new Error(`${file} asks for too large buffers`);
    const root = RECEIVE.XML.ELEMENT.find(({ Tag }: Json) => Tag === 'res');
    this.flags = { alive: Number(ALIVE.Set_Flag), reply: Number(root.Set_Flag) };
    this.sendPaths = typesOf(SEND);
    this.receivePaths = typesOf(RECEIVE);
  }

  async open(): Promise<void> {
    this.wire = await Wire.open(this.port);
  }

  close(): void {
    this.wire?.close();
  }

  /** Six numbers are a frame. */
  set(path: string, value: Value | readonly number[]): void {
    if (typeof value === 'object') {
      for (const [index, axis] of AXES.entries()) this.set(`${path}/@${axis}`, value[index]);
      return;
    }
    const type = this.sendPaths.get(path);
    if (!type) throw new Error(`${path} is not declared under SEND`);
    const number = type === 'REAL' ? Math.fround(Number(value)).toFixed(6) : String(Number(value));
    this.document.set(path, type === 'STRING' ? String(value) : number);
  }

  /** Sends a branch inside its ancestors. What was not set goes out empty, and what was stays set. */
  send(branch = 'req'): void {
    const paths = [...this.sendPaths.keys()].filter((path) => isBelow(path, branch));
    this.wire?.write(Buffer.from(this.render('req', paths), 'latin1'));
  }

  /** Waits for the reply flag. */
  async receive(): Promise<void> {
    const bytes = await (this.wire as Wire).read('</res>');
    if (bytes.length > this.limits.bytes) throw new Error(`${bytes.length} bytes overflow BUFFSIZE`);
    const xml = bytes.toString('latin1');
    if (XMLValidator.validate(xml) !== true || /[^ -~]|\/>/.test(xml)) throw new Error(`doubtful XML: ${xml}`);
    this.store(replyParser.parse(xml)[0], '');
  }

  count(path: string): number {
    if (!this.receivePaths.has(path)) throw new Error(`${path} is not declared under RECEIVE`);
    return this.queues.get(path)?.length ?? 0;
  }

  get(path: string): Json {
    if (this.count(path) === 0) throw new Error(`EKI00015: the queue of ${path} is empty`);
    return this.queues.get(path)?.shift();
  }

  getFrame(path: string): number[] {
    return AXES.map((axis) => this.get(`${path}/@${axis}`));
  }

  clear(branch: string): void {
    for (const store of [this.document, this.queues]) {
      for (const path of store.keys()) if (isBelow(path, branch)) store.delete(path);
    }
  }

  private render(path: string, declared: readonly string[]): string {
    const name = path.slice(path.lastIndexOf('/') + 1);
    const below = declared.filter((each) => each.startsWith(`${path}/`));
    const steps = [...new Set(below.map((each) => each.slice(path.length + 1).split('/')[0]))];
    const attributes = steps
      .filter((step) => step.startsWith('@'))
      .map((step) => ` ${step.slice(1)}="${this.document.get(`${path}/${step}`) ?? ''}"`);
    const children = steps.filter((step) => !step.startsWith('@')).map((step) => this.render(`${path}/${step}`, below));
    return `<${name}${attributes.join('')}>${this.document.get(path) ?? ''}${children.join('')}</${name}>`;
  }

  private store({ ':@': attributes = {}, ...node }: Json, parent: string): void {
    const [[name, content]] = Object.entries<Json[]>(node);
    const path = parent + name;
    for (const [key, text] of Object.entries<string>(attributes)) this.enqueue(`${path}/${key}`, text);
    const text = content.map((child) => child['#text'] ?? '').join('');
    const isAncestor = [...this.receivePaths.keys()].some((each) => each.startsWith(`${path}/`));
    if (text !== '' || !isAncestor) this.enqueue(path, text);
    for (const child of content.filter((each) => !('#text' in each))) this.store(child, `${path}/`);
  }

  private enqueue(path: string, text: string): void {
    if (this.count(path) >= this.limits.values) throw new Error(`Limit of element memory reached at ${path}`);
    const type = this.receivePaths.get(path) as Type;
    const fits = FORMS[type].test(text) && (type !== 'INT' || (Number(text) | 0) === Number(text));
    if (!fits) throw new Error(`"${text}" at ${path} is no ${type}`);
    const value = type === 'STRING' ? text : type === 'BOOL' ? text === '1' : Number(text);
    this.queues.set(path, [...(this.queues.get(path) ?? []), type === 'REAL' ? Math.fround(Number(text)) : value]);
  }
}

export class KukaController {
  constructor(
    /** What `stereogate export kuka` wrote. */
    readonly folder: string,
    readonly port: number,
  ) {}

  static async commission(cell: RunningCell): Promise<KukaController> {
    const folder = scratch();
    const { status, stderr } = await stereogate('export', 'kuka', cell.file, '--out', folder);
    if (status !== 0) throw new Error(stderr);
    return new KukaController(folder, cell.port('eki'));
  }

  init(channel: string): KukaChannel {
    return new KukaChannel(join(this.folder, 'EthernetKRL', `${channel}.xml`), this.port);
  }

  /** One call on a connection of its own, as the vendor's programs make it. Paths start below `req/`. */
  async call(name: string, values: Record<string, Value | readonly number[]> = {}): Promise<KukaChannel> {
    const channel = this.init(name);
    for (const [path, value] of Object.entries(values)) channel.set(`req/${path}`, value);
    await channel.open();
    try {
      channel.send();
      await channel.receive();
    } finally {
      channel.close();
    }
    return channel;
  }
}
