import type { ComponentType, VNode } from 'preact';
import { useLoaded } from '../api/hooks.ts';
import { Empty, Failure } from './layout.tsx';

/** A component whose code is fetched when it is first shown, to keep the first page small. */
export function onDemand<Props extends object>(load: () => Promise<ComponentType<Props>>): (props: Props) => VNode {
  return (props) => {
    const { data: Loaded, error } = useLoaded('code', load);
    if (Loaded) return <Loaded {...props} />;
    return error ? <Failure error="This part could not be loaded. Reload the page." /> : <Empty>Loading…</Empty>;
  };
}
