import type { ComponentChildren, VNode } from 'preact';
import { sentence } from './format.ts';
import { Icon } from './icon.tsx';

export type Tone = 'good' | 'info' | 'warn' | 'bad';

export interface Parent {
  children?: ComponentChildren;
}

interface CardProps extends Parent {
  title: string;
  tools?: ComponentChildren;
  /** Goes to the top when a narrow screen stacks the columns. */
  leading?: boolean;
}

export function Card({ title, tools, leading, children }: CardProps): VNode {
  return (
    <section class={leading ? 'card leading' : 'card'} aria-label={title}>
      <header>
        <h2>{title}</h2>
        <div class="row">{tools}</div>
      </header>
      {children}
    </section>
  );
}

/** A wide column for what is looked at, and a narrow one for what is set. */
export function Columns({ side, children }: Parent & { side: ComponentChildren }): VNode {
  return (
    <div class="columns">
      <div class="stack">{children}</div>
      <div class="stack">{side}</div>
    </div>
  );
}

export function Notice({ tone, title, children }: Parent & { tone: Tone; title?: string }): VNode {
  return (
    <div class={`notice ${tone}`} role={tone === 'bad' ? 'alert' : 'status'}>
      <Icon name={tone} />
      <div>
        {title && <strong>{title}</strong>}
        {typeof children === 'string' ? sentence(children) : children}
      </div>
    </div>
  );
}

export const Failure = ({ error }: { error?: string }): VNode | null =>
  error ? <Notice tone="bad">{error}</Notice> : null;

export const Badge = ({ tone, children }: Parent & { tone?: Tone }): VNode => (
  <span class={`badge ${tone ?? ''}`}>{children}</span>
);

/** A declaration's help, in which backticks mark names. */
export const withCode = (text = ''): ComponentChildren =>
  text.split('`').map((part, index) => (index % 2 === 1 ? <code key={index}>{part}</code> : part));

export const Empty = ({ children }: Parent): VNode => <p class="empty">{children}</p>;

/** Named values: as a list, or as large figures side by side. */
export function Facts({ facts, large }: { facts: Record<string, ComponentChildren>; large?: boolean }): VNode {
  return (
    <dl class={large ? 'figures' : 'facts'}>
      {Object.entries(facts).map(([name, value]) => (
        <div key={name}>
          <dt>{name}</dt>
          <dd>{value}</dd>
        </div>
      ))}
    </dl>
  );
}

export function Table({ head, numeric, children }: Parent & { head: string[]; numeric?: boolean }): VNode {
  return (
    <div class="scroll">
      <table class={numeric ? 'numeric' : undefined}>
        <thead>
          <tr>
            {head.map((title) => (
              <th key={title} scope="col">
                {title}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>{children}</tbody>
      </table>
    </div>
  );
}

export function JsonDetails({ title, value }: { title: string; value: unknown }): VNode {
  return (
    <details>
      <summary>{title}</summary>
      <pre>{JSON.stringify(value, null, 2)}</pre>
    </details>
  );
}
