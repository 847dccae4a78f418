import type { VNode } from 'preact';
import { useEffect, useMemo } from 'preact/hooks';
import { useLoaded } from '../../api/hooks.ts';
import { get, send } from '../../api/rest.ts';
import { Card, Columns, Failure } from '../../ui/layout.tsx';
import { useRoute } from '../../ui/route.ts';
import { manualPath, renderMarkdown } from './markdown.tsx';

const FIRST_PAGE = 'gui.md';

export function Manual(): VNode {
  const [, name, anchor = ''] = useRoute();
  const file = name ? decodeURIComponent(name) : FIRST_PAGE;
  const { data: pages } = useLoaded('pages', () => get<{ file: string; title: string }[]>('/manual'));
  const { data: text, error } = useLoaded(file, async () => (await send(manualPath(file))).text());
  const content = useMemo(() => renderMarkdown(text ?? '', file), [text, file]);
  useEffect(() => {
    scrollTo(0, 0);
    document.getElementById(anchor)?.scrollIntoView();
  }, [content, anchor]);
  const contents = (
    <Card title="Contents">
      <nav class="entries" aria-label="Contents">
        {pages
          ?.toSorted((a, b) => a.title.localeCompare(b.title))
          .map((page) => (
            <a
              key={page.file}
              href={`#/manual/${encodeURIComponent(page.file)}`}
              aria-current={page.file === file ? 'page' : undefined}
            >
              {page.title}
            </a>
          ))}
      </nav>
    </Card>
  );
  return (
    <Columns side={contents}>
      <Failure error={error} />
      <article class="card prose">{content}</article>
    </Columns>
  );
}
