import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { useCell } from '../api/cell.ts';
import { useStatus } from '../api/hooks.ts';
import type { Declaration, Field } from '../api/types.ts';
import { ServiceDialog } from '../forms/form.tsx';
import { ParameterForm } from '../forms/parameters.tsx';
import { Button, namedAsIs, Select } from '../ui/controls.tsx';
import { NO_VALUE } from '../ui/format.ts';
import { Card, Columns, Empty, Facts, withCode } from '../ui/layout.tsx';
import { useRoute } from '../ui/route.ts';

function showStatus({ kind, unit = '' }: Field, value?: string): string {
  if (!value) return NO_VALUE;
  if (kind === 'boolean') return value === '1' ? 'yes' : 'no';
  return `${kind === 'float' ? Number(Number(value).toFixed(4)) : value} ${unit}`;
}

function StatusCard({ node }: { node: Declaration }): VNode {
  const values = useStatus(node.name);
  const facts = Object.entries(node.status).map(([name, field]) => [
    name,
    <span key={name} title={field.description}>
      {showStatus(field, values[name])}
    </span>,
  ]);
  return (
    <Card title="Status">
      {facts.length > 0 ? <Facts facts={Object.fromEntries(facts)} /> : <Empty>This node reports no values.</Empty>}
    </Card>
  );
}

function ServicesCard({ node }: { node: Declaration }): VNode {
  const [open, setOpen] = useState<string>();
  return (
    <Card title="Services">
      <ul class="list">
        {Object.entries(node.services).map(([name, { description }]) => (
          <li key={name}>
            <div>
              <strong>{name}</strong>
              <p class="help">{withCode(description)}</p>
            </div>
            <Button icon="play" label={`Call ${name}`} onClick={() => setOpen(name)} />
          </li>
        ))}
      </ul>
      {open && <ServiceDialog node={node.name} service={open} onClose={() => setOpen(undefined)} />}
    </Card>
  );
}

/** Every parameter, status value and service of every node, made from the declarations alone. */
export function Nodes(): VNode {
  const [{ nodes }, [, name]] = [useCell(), useRoute()];
  const node = nodes.find((each) => each.name === name) ?? nodes[0];
  return (
    <>
      <div class="row">
        <Select
          label="Node"
          options={namedAsIs(nodes.map((each) => each.name))}
          value={node.name}
          onChange={(next) => location.assign(`#/nodes/${next}`)}
        />
        <p class="help">{node.description}</p>
      </div>
      <Columns key={node.name} side={<StatusCard node={node} />}>
        {Object.keys(node.parameters).length > 0 && (
          <Card title="Parameters">
            <ParameterForm node={node.name} />
          </Card>
        )}
        <ServicesCard node={node} />
      </Columns>
    </>
  );
}
