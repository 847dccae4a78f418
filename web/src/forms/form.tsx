import type { VNode } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { useNode } from '../api/cell.ts';
import { useAction } from '../api/hooks.ts';
import { call, messageOf } from '../api/rest.ts';
import type { Field, Group } from '../api/types.ts';
import { Button, Dialog } from '../ui/controls.tsx';
import { Failure, Notice, type Parent, withCode } from '../ui/layout.tsx';
import { Members } from './editor.tsx';
import { type Faults, placeFaults, readDraft, startingValue } from './values.ts';

interface FormProps extends Parent {
  field: Field;
  draft: Group;
  verb: string;
  onChange(draft: Group): void;
  /** What it throws is shown at the field that the message names. */
  submit(value: Group): Promise<unknown>;
}

export function Form({ field, draft, verb, onChange, submit, children }: FormProps): VNode {
  const [faults, setFaults] = useState<Faults>(new Map());
  const { busy, run } = useAction();
  const form = useRef<HTMLFormElement>(null);
  useEffect(() => void form.current?.querySelector('[role=alert]')?.scrollIntoView({ block: 'center' }), [faults]);
  function onSubmit(event: Event): void {
    event.preventDefault();
    const found = new Map<string, string>();
    const value = readDraft(field, draft, found) as Group;
    setFaults(found);
    if (found.size === 0)
      void run(() => submit(value).catch((error) => setFaults(placeFaults(messageOf(error), field))));
  }
  return (
    <form ref={form} onSubmit={onSubmit}>
      <Members field={field} path="" draft={draft} faults={faults} onChange={(value) => onChange(value as Group)} />
      <Failure error={faults.get('')} />
      {children}
      <footer>
        <Button primary busy={busy}>
          {verb}
        </Button>
      </footer>
    </form>
  );
}

interface ServiceDialogProps {
  node: string;
  service: string;
  /** Makes it a dialog for storing something, which closes on success. */
  storing?: { title: string; args: Group };
  onClose(): void;
}

/** Calls any service, with a form made from its declaration. */
export function ServiceDialog({ node, service, storing, onClose }: ServiceDialogProps): VNode {
  const { description = '', args = { kind: 'object' } } = useNode(node)?.services[service] ?? {};
  const [draft, setDraft] = useState({ ...(startingValue(args) as Group), ...storing?.args });
  const [response, setResponse] = useState<Group>();
  async function submit(value: Group): Promise<void> {
    setResponse(undefined);
    const answer = await call(node, service, value);
    if (storing) onClose();
    else setResponse(answer);
  }
  return (
    <Dialog title={storing?.title ?? `${node} · ${service}`} onClose={onClose}>
      {!storing && <p class="help">{withCode(description)}</p>}
      <Form field={args} draft={draft} verb={storing ? 'Save' : 'Call'} onChange={setDraft} submit={submit}>
        {response && (
          <>
            <Notice tone="good">The service has answered.</Notice>
            <pre>{JSON.stringify(response, null, 2)}</pre>
          </>
        )}
      </Form>
    </Dialog>
  );
}
