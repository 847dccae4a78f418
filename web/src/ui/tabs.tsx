import type { ComponentType, VNode } from 'preact';
import { useRoute } from './route.ts';

export interface Tab {
  path: string;
  title: string;
  Content: ComponentType;
}

/** The parts of a page, each with an address of its own. */
export function Tabs({ tabs }: { tabs: Tab[] }): VNode {
  const [page, path] = useRoute();
  const open = tabs.find((tab) => tab.path === path) ?? tabs[0];
  return (
    <>
      <nav class="tabs" aria-label="Parts of this page">
        {tabs.map((tab) => (
          <a key={tab.path} href={`#/${page}/${tab.path}`} aria-current={tab === open ? 'page' : undefined}>
            {tab.title}
          </a>
        ))}
      </nav>
      <open.Content />
    </>
  );
}
