import { useEffect, useRef, useState } from 'preact/hooks';
import { connection, getParameters, getStatus, messageOf, revision, type Status } from './rest.ts';
import { tabVisible, useStore } from './store.ts';
import type { Scalar } from './types.ts';

export interface Loaded<T> {
  data?: T;
  error?: string;
}

interface Polling {
  /** The pause between two reads. Without it, it reads again only after a change from this page or a reconnection. */
  everyMs?: number;
  paused?: boolean;
}

/** Reads while the tab is visible, never two at a time. `key` names what is read; data of another key is never given. */
export function useLoaded<T>(key: string, load: () => Promise<T>, { everyMs, paused }: Polling = {}): Loaded<T> {
  const [state, setState] = useState<Loaded<T> & { key?: string }>({});
  const newestLoad = useRef(load);
  newestLoad.current = load;
  const [visible, changes, link] = [useStore(tabVisible), useStore(revision), useStore(connection)];
  useEffect(() => {
    if (!visible || paused || link !== 'online') return undefined;
    let [wanted, timer] = [true, 0];
    async function read(): Promise<void> {
      const result = await newestLoad.current().then(
        (data): Loaded<T> => ({ data }),
        (error): Loaded<T> => ({ error: messageOf(error) }),
      );
      if (!wanted) return;
      setState((before) => ({ key, data: before.key === key ? before.data : undefined, ...result }));
      if (everyMs !== undefined) timer = window.setTimeout(read, everyMs);
    }
    void read();
    return () => {
      wanted = false;
      clearTimeout(timer);
    };
  }, [key, everyMs, paused, visible, changes, link]);
  return state.key === key ? state : {};
}

export const useStatus = (node: string): Status => useLoaded(node, () => getStatus(node), { everyMs: 1000 }).data ?? {};

/** Read again and again, since a robot may set them too. */
export const useParameters = (node: string): Record<string, Scalar> | undefined =>
  useLoaded(node, () => getParameters(node), { everyMs: 2000 }).data;

export interface Action {
  busy: boolean;
  error?: string;
  /** Never rejects: a failure becomes `error`. */
  run(work: () => Promise<unknown>): Promise<void>;
}

/** Something that the user sets off and that may fail. */
export function useAction(): Action {
  const [state, setState] = useState<Omit<Action, 'run'>>({ busy: false });
  async function run(work: () => Promise<unknown>): Promise<void> {
    setState({ busy: true });
    try {
      await work();
      setState({ busy: false });
    } catch (error) {
      setState({ busy: false, error: messageOf(error) });
    }
    revision.set(revision.value + 1);
  }
  return { ...state, run };
}
