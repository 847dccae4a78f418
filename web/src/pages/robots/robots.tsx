import type { VNode } from 'preact';
import { type Tab, Tabs } from '../../ui/tabs.tsx';
import { Downloads } from './downloads.tsx';
import { Tags } from './tags.tsx';
import { WireLog } from './wire-log.tsx';

const TABS: Tab[] = [
  { path: 'wire-log', title: 'Wire log', Content: WireLog },
  { path: 'tags', title: 'PLC tags and I/O', Content: Tags },
  { path: 'downloads', title: 'Programs and files', Content: Downloads },
];

export const Robots = (): VNode => <Tabs tabs={TABS} />;
