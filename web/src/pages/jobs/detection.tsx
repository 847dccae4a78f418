import type { VNode } from 'preact';
import { type Tab, Tabs } from '../../ui/tabs.tsx';
import { Flights } from './flights.tsx';
import { Jobs } from './jobs.tsx';
import { Regions } from './regions.tsx';

const TABS: Tab[] = [
  { path: 'jobs', title: 'Jobs', Content: Jobs },
  { path: 'regions', title: 'Regions and bins', Content: Regions },
  { path: 'flights', title: 'Flight recorder', Content: Flights },
];

export const Detection = (): VNode => <Tabs tabs={TABS} />;
