// node-opcua's means for OPC 40100 Machine Vision: the object, its methods, events, structures and states.
import {
  type AddressSpace,
  type BaseNode,
  DataType,
  type ExtensionObject,
  type ISessionContext,
  promoteToStateMachine,
  type RaiseEventData,
  StatusCodes,
  type UADataType,
  type UAMethod,
  type UAObject,
  type UAObjectType,
  Variant,
  VariantArrayType,
} from 'node-opcua';
import { NAMESPACE } from '../model.ts';
import { clientOf } from './requests.ts';

const MACHINE_VISION = 'http://opcfoundation.org/UA/MachineVision';
/** Apart from the tags, so that a PLC can import those without the companion model. */
const VISION_NAMESPACE = `${NAMESPACE}/vision`;

/** Of ids and filters, in characters. */
export const MAX_ID_LENGTH = 256;
export const MAIN = 'VisionStateMachine';
export const AUTOMATIC = `${MAIN}.AutomaticModeStateMachine`;

export type Handler = (inputs: Variant[], client: string) => Variant[] | Promise<Variant[]>;

export const structure = (value: ExtensionObject | null | undefined): Variant =>
  new Variant(value ? { dataType: DataType.ExtensionObject, value } : {});

export const listOf = (dataType: DataType, value: unknown[]): Variant =>
  new Variant({ dataType, arrayType: VariantArrayType.Array, value });

/** The text in any of the model's id structures; empty if there is none. */
export const idOf = (value: unknown): string => String((value as { id?: unknown } | null)?.id ?? '').trim();

/** `*` stands for any text and `?` for one character. An empty filter admits all. */
export function matches(filter: string, text: string): boolean {
  if (filter.length > MAX_ID_LENGTH) return false;
  // The positions in the text that the filter so far can reach. Unlike a regular expression, this never backtracks.
  let reached = [0];
  for (const symbol of filter) {
    if (reached.length === 0) return false;
    if (symbol === '*') reached = Array.from({ length: text.length + 1 - reached[0] }, (_, more) => reached[0] + more);
    else
      reached = reached.filter((at) => at < text.length && (symbol === '?' || text[at] === symbol)).map((at) => at + 1);
  }
  return filter === '' || reached.includes(text.length);
}

/** One page of a list; 0 for `most` means all. */
export function pageOf<T>(all: T[], most: number, start: number): { page: T[]; isComplete: boolean } {
  const page = all.slice(start, most > 0 ? start + most : undefined);
  return { page, isComplete: start + page.length >= all.length };
}

export class VisionModel {
  private readonly index: number;
  private readonly system: UAObject;

  constructor(private readonly space: AddressSpace) {
    this.index = space.getNamespaceIndex(MACHINE_VISION);
    const namespace = space.registerNamespace(VISION_NAMESPACE);
    const { objects } = space.rootFolder;
    this.system = (space.findObjectType('VisionSystemType', this.index) as UAObjectType).instantiate({
      namespace,
      nodeId: `ns=${namespace.index};s=VisionSystem`,
      browseName: { namespaceIndex: namespace.index, name: 'VisionSystem' },
      organizedBy: objects,
      notifierOf: objects.server,
      eventNotifier: 1,
      optionals: [AUTOMATIC, 'RecipeManagement', 'ResultManagement'],
    });
  }

  create(type: string, fields: Record<string, unknown>): ExtensionObject {
    return this.space.constructExtensionObject(this.space.findDataType(type, this.index) as UADataType, fields);
  }

  bind(owner: string, handlers: Record<string, Handler>): void {
    for (const [name, handle] of Object.entries(handlers)) {
      (this.find(`${owner}.${name}`) as UAMethod).bindMethod(async (inputs: Variant[], context: ISessionContext) => ({
        statusCode: StatusCodes.Good,
        outputArguments: await handle(inputs, clientOf(context)),
      }));
    }
  }

  /** `cause` ends the name of the transition, where several join the two states. No state: the machine is inactive. */
  enter(machine: string, state: string | null, cause = ''): void {
    promoteToStateMachine(this.find(machine) as UAObject).setState(
      state,
      (transitions) => transitions.find(({ browseName }) => browseName.name?.endsWith(`${state}${cause}`)) ?? null,
    );
  }

  raise(type: string, fields: RaiseEventData): void {
    this.system.raiseEvent(this.space.findEventType(`${type}EventType`, this.index) as UAObjectType, fields);
  }

  private find(path: string): BaseNode {
    return path.split('.').reduce<BaseNode>((node, name) => node.getChildByName(name) as BaseNode, this.system);
  }
}
