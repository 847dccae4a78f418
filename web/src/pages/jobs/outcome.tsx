import type { VNode } from 'preact';
import type { Outcome } from '../../api/types.ts';
import { counted, sentence } from '../../ui/format.ts';
import { Notice } from '../../ui/layout.tsx';

/** The Generic Robot Interface's code for a job that found nothing. */
const NOTHING_FOUND = 1;

export function OutcomeNotice({ outcome, count, detail }: { outcome: Outcome; count: number; detail: string }): VNode {
  const { error, code, message } = outcome;
  const title =
    error < 0
      ? `Failed with code ${code}`
      : error === NOTHING_FOUND
        ? 'Nothing found'
        : count > 0
          ? counted(count, 'pose')
          : 'Done';
  return (
    <Notice tone={error < 0 ? 'bad' : error === NOTHING_FOUND || code !== 0 ? 'warn' : 'good'} title={title}>
      {message && <p>{sentence(message)}</p>}
      <p>{detail}</p>
    </Notice>
  );
}
