// What both calibration wizards are made of.
import type { VNode } from 'preact';
import { ParameterForm } from '../../forms/parameters.tsx';
import { DownloadButton } from '../../ui/controls.tsx';
import { Card, type Parent } from '../../ui/layout.tsx';

export function Steps<Step extends string>({
  steps,
  step,
  go,
}: {
  steps: Record<Step, string>;
  step: Step;
  go(to: NoInfer<Step>): void;
}): VNode {
  return (
    <ol class="steps">
      {(Object.keys(steps) as Step[]).map((each, index) => (
        <li key={each}>
          <button type="button" aria-current={each === step ? 'step' : undefined} onClick={() => go(each)}>
            <span class="ordinal">{index + 1}</span>
            {steps[each]}
          </button>
        </li>
      ))}
    </ol>
  );
}

export function BoardCard({ node, children }: Parent & { node: string }): VNode {
  const printable = (
    <DownloadButton path="/exports/board" name="board.svg">
      Printable board
    </DownloadButton>
  );
  return (
    <Card title="Board" tools={printable}>
      <p>Glue the print to something flat and measure it. An error of 1 % in its size is 1 % in every distance.</p>
      <ParameterForm node={node} names={['grid_width', 'grid_height', 'board_type', 'board_columns', 'board_rows']} />
      {children}
    </Card>
  );
}
