import type { ComponentChildren, VNode } from 'preact';
import { useState } from 'preact/hooks';
import { call, failureOf, type Reply, tryCall } from '../../api/rest.ts';
import { ActionButton } from '../../ui/controls.tsx';
import { Card, Notice } from '../../ui/layout.tsx';

interface ResultProps<Result> {
  node: string;
  /** What is doubtful about a result that the gateway has accepted. */
  warningOf(result: Result & Reply): string | undefined;
  details(result: Result): ComponentChildren;
}

/** A wizard's last step: compute, judge in plain words, and only then put in force. */
export function ResultCard<Result extends object>({ node, warningOf, details }: ResultProps<Result>): VNode {
  const [result, setResult] = useState<Result & Reply & { advice?: string }>();
  const [saved, setSaved] = useState<Reply>();
  async function calibrate(): Promise<void> {
    setResult(undefined);
    setSaved(undefined);
    setResult(await tryCall<Result>(node, 'calibrate'));
  }
  const failure = result && failureOf(result);
  const accepted = failure === undefined ? result : undefined;
  const warning = accepted && warningOf(accepted);
  const tools = (
    <>
      <ActionButton primary={!accepted} icon="play" work={calibrate}>
        Calibrate
      </ActionButton>
      <ActionButton
        primary={accepted && !saved}
        disabled={!accepted || Boolean(saved)}
        work={async () => setSaved(await call(node, 'save_calibration'))}
      >
        Save and use it
      </ActionButton>
    </>
  );
  return (
    <Card title="New calibration" tools={tools}>
      {!result && (
        <p>
          Calibrate computes a result from what you have collected. Nothing changes for the robot until you save it.
        </p>
      )}
      {failure !== undefined && (
        <Notice tone="bad" title="This gives no usable calibration">
          {result?.advice || failure}
        </Notice>
      )}
      {accepted && (
        <Notice
          tone={warning ? 'warn' : 'good'}
          title={warning ? 'The result is usable, but read this first' : 'The result is good'}
        >
          {warning || (!saved && 'Save it to put it in force.')}
        </Notice>
      )}
      {saved && (
        <Notice tone={saved.return_code?.value ? 'warn' : 'good'} title="Saved and in force">
          {saved.return_code?.value !== 0 && saved.return_code?.message}
        </Notice>
      )}
      {accepted && details(accepted)}
    </Card>
  );
}
