// One read or write of a GenICam node, followed through the nodes that it depends on, down to the camera's registers.
import { childrenOf, type Element, textOf } from './document.ts';
import { evaluate, type Numeric, parseFormula, parseNumeric, toInteger } from './formula.ts';
import { decodeRegister, encodeRegister } from './register.ts';

export interface Memory {
  read(address: number, length: number): Promise<Buffer>;
  write(address: number, bytes: Buffer): Promise<void>;
}

export interface World {
  readonly nodes: ReadonlyMap<string, Element>;
  readonly memory: Memory;
  /** Values that live in the client alone, as selectors often do. */
  readonly held: Map<Element, Numeric>;
}

/** Real descriptions need a few hundred. This ends one whose nodes refer to each other in a circle. */
const MAX_STEPS = 20_000;
const MAX_REGISTER_BYTES = 512;
const NUMBER_REGISTERS = ['IntReg', 'MaskedIntReg', 'FloatReg'];

const nameOf = (node: Element): string => node.attributes.Name ?? node.tag;
const isInteger = ({ tag }: Element): boolean => tag.startsWith('Int') || tag === 'MaskedIntReg';

function literal(node: Element, text: string): Numeric {
  const value = parseNumeric(text);
  if (value === undefined) throw new Error(`${nameOf(node)} holds "${text}" in place of a number`);
  return value;
}

export class Evaluation {
  private steps = 0;

  constructor(
    private readonly world: World,
    private readonly chunks?: ReadonlyMap<number, Buffer>,
  ) {}

  node(name: string): Element {
    const node = this.world.nodes.get(name);
    if (!node) throw new Error(`the GenICam XML lacks the node ${name}`);
    return node;
  }

  /** A number that is given either in place, as `<Min>`, or by another node, as `<pMin>`. */
  async property(node: Element, tag: string): Promise<Numeric | undefined> {
    const [pointer, text] = [textOf(node, `p${tag}`), textOf(node, tag)];
    if (pointer !== undefined) return this.read(this.node(pointer));
    return text === undefined ? undefined : literal(node, text);
  }

  async isAvailable(node: Element): Promise<boolean> {
    for (const tag of ['IsImplemented', 'IsAvailable'])
      if (Number((await this.property(node, tag)) ?? 1) === 0) return false;
    return true;
  }

  /** A limit that a feature does not state is that of the node behind it, through any conversion. */
  async limit(node: Element, tag: 'Min' | 'Max'): Promise<Numeric | undefined> {
    await this.step();
    const [own, pointer] = [await this.property(node, tag), textOf(node, 'pValue')];
    if (own !== undefined || pointer === undefined) return own;
    if (!node.tag.endsWith('Converter')) return this.limit(this.node(pointer), tag);
    const ends: number[] = [];
    for (const end of ['Min', 'Max'] as const) {
      const TO = await this.limit(this.node(pointer), end);
      if (TO === undefined) return undefined;
      ends.push(Number(await this.formula(node, 'FormulaFrom', { TO })));
    }
    return tag === 'Min' ? Math.min(...ends) : Math.max(...ends);
  }

  async read(node: Element): Promise<Numeric> {
    await this.step();
    if (NUMBER_REGISTERS.includes(node.tag)) return decodeRegister(node, await this.bytes(node));
    if (node.tag.endsWith('SwissKnife')) return this.formula(node, 'Formula');
    const source = await this.source(node);
    const value = source.tag.startsWith('p')
      ? await this.read(this.node(source.text))
      : (this.world.held.get(source) ?? literal(node, source.text));
    if (node.tag.endsWith('Converter')) return this.formula(node, 'FormulaFrom', { TO: value });
    if (node.tag === 'Boolean')
      return BigInt(toInteger(value) === toInteger((await this.property(node, 'OnValue')) ?? 1));
    return node.tag === 'Float' ? Number(value) : toInteger(value);
  }

  async write(node: Element, given: Numeric): Promise<void> {
    await this.step();
    let value = typeof given === 'number' && isInteger(node) ? Math.round(given) : given;
    if (NUMBER_REGISTERS.includes(node.tag)) return this.writeRegister(node, value);
    if (node.tag.endsWith('Converter')) value = await this.formula(node, 'FormulaTo', { FROM: value });
    if (node.tag === 'Boolean') value = (await this.property(node, value ? 'OnValue' : 'OffValue')) ?? value;
    const source = await this.source(node);
    if (!source.tag.startsWith('p')) return void this.world.held.set(source, value);
    for (const { text } of [source, ...childrenOf(node, 'pValueCopy')]) await this.write(this.node(text), value);
  }

  /** What a register node holds, in the camera or in a block's chunk. */
  async bytes(node: Element): Promise<Buffer> {
    const { address, length, chunkId } = await this.place(node);
    if (chunkId === undefined) return this.world.memory.read(address, length);
    const chunk = this.chunks?.get(Number(`0x${chunkId}`));
    const bytes = chunk?.subarray(address < 0 ? chunk.length + address : address).subarray(0, length);
    if (bytes?.length !== length) throw new Error(`the block has no chunk with ${nameOf(node)}`);
    return bytes;
  }

  private async writeRegister(node: Element, value: Numeric): Promise<void> {
    const { address, length, chunkId } = await this.place(node);
    const access = textOf(node, 'AccessMode');
    if (access === 'RO' || chunkId !== undefined) throw new Error('it can only be read');
    const before = node.tag === 'MaskedIntReg' && access !== 'WO' ? await this.bytes(node) : Buffer.alloc(length);
    await this.world.memory.write(address, encodeRegister(node, before, value));
  }

  /** The address is the sum of all its parts. */
  private async place(node: Element): Promise<{ address: number; length: number; chunkId?: string }> {
    const length = Number(await this.property(node, 'Length'));
    const most = NUMBER_REGISTERS.includes(node.tag) ? 8 : MAX_REGISTER_BYTES;
    if (!(length >= 1 && length <= most)) throw new Error(`${nameOf(node)} cannot be ${length} bytes long`);
    let address = 0;
    for (const part of node.children) {
      if (part.tag === 'Address') address += Number(literal(node, part.text));
      if (part.tag === 'pAddress') address += Number(await this.read(this.node(part.text)));
      if (part.tag === 'IntSwissKnife') address += Number(await this.read(part));
      if (part.tag !== 'pIndex') continue;
      const { Offset, pOffset } = part.attributes;
      const stride = pOffset ? await this.read(this.node(pOffset)) : literal(node, Offset ?? String(length));
      address += Number(stride) * Number(await this.read(this.node(part.text)));
    }
    const port = this.world.nodes.get(textOf(node, 'pPort') ?? '');
    return { address, length, chunkId: port && textOf(port, 'ChunkID') };
  }

  /** The child that holds a node's value or points to it, which may depend on an index. */
  private async source(node: Element): Promise<Element> {
    const pointer = textOf(node, 'pIndex');
    const index = pointer === undefined ? undefined : toInteger(await this.read(this.node(pointer)));
    const source =
      node.children.find(
        ({ tag, attributes }) => /^p?ValueIndexed$/.test(tag) && parseNumeric(attributes.Index ?? '') === index,
      ) ?? node.children.find(({ tag }) => /^p?Value(Default)?$/.test(tag));
    if (!source) throw new Error(`${nameOf(node)} is a ${node.tag} without a value that can be used so`);
    return source;
  }

  private formula(node: Element, tag: string, given: Record<string, Numeric> = {}): Promise<Numeric> {
    const run = (text: string): Promise<Numeric> =>
      evaluate(parseFormula(text), { isInteger: isInteger(node), variable, step: () => this.step() });
    const variable = async (name: string): Promise<Numeric | undefined> => {
      if (Object.hasOwn(given, name)) return given[name];
      const named = (wanted: string): Element | undefined =>
        node.children.find((each) => each.attributes.Name === wanted);
      const [base, aspect = 'Value', entry] = name.split('.');
      const child = named(name) ?? named(base);
      if (!child) return undefined;
      return child.tag === 'pVariable' ? this.aspect(this.node(child.text), aspect, entry) : run(child.text);
    };
    return run(textOf(node, tag) ?? '');
  }

  /** As in `WIDTH.Max` or `MODE.Entry.Continuous`. */
  private async aspect(node: Element, aspect: string, entryName?: string): Promise<Numeric | undefined> {
    if (aspect === 'Value') return this.read(node);
    if (aspect === 'Min' || aspect === 'Max') return this.limit(node, aspect);
    if (aspect === 'Inc') return (await this.property(node, 'Inc')) ?? 1;
    const entry = childrenOf(node, 'EnumEntry').find(({ attributes }) => attributes.Name === entryName);
    return entry && this.property(entry, 'Value');
  }

  private step(): void {
    if (++this.steps > MAX_STEPS)
      throw new Error(`it takes over ${MAX_STEPS} steps: the XML's nodes may form a circle`);
  }
}
