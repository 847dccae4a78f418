import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { useCell } from '../../api/cell.ts';
import { useLoaded } from '../../api/hooks.ts';
import { get } from '../../api/rest.ts';
import { Check, DownloadButton, namedAsIs, Select } from '../../ui/controls.tsx';
import { clockTime, milliseconds } from '../../ui/format.ts';
import { Badge, Card, Columns, Empty, Failure, Notice } from '../../ui/layout.tsx';
import { InterfacesCard } from './interfaces.tsx';

const MAX_SHOWN = 200;
const CONTROL_NAMES: Record<string, string> = { '\r': '<CR>', '\n': '<LF>\n', '\t': '<TAB>' };

interface Exchange {
  id: number;
  timestamp: number;
  interface: string;
  client: string;
  summary: string;
  request: string;
  reply: string;
  refused?: string;
  seconds?: number;
  polling: boolean;
  count: number;
}

/** A wrong line ending is a common reason for silence, so control characters must show. */
function visible(raw: string): string {
  const code = (character: string): string => `<0x${character.charCodeAt(0).toString(16).padStart(2, '0')}>`;
  return raw.replace(/\p{Cc}/gu, (character) => CONTROL_NAMES[character] ?? code(character)) || 'none';
}

function Row({ exchange, onOpen }: { exchange: Exchange; onOpen(): void }): VNode {
  const { timestamp, client, summary, refused, seconds, count, request, reply } = exchange;
  return (
    <details
      class={refused === undefined ? 'exchange' : 'exchange refused'}
      onToggle={(event) => event.currentTarget.open && onOpen()}
    >
      <summary>
        <time>{clockTime(timestamp, 3)}</time>
        <Badge>{exchange.interface}</Badge>
        <span>
          {summary}
          {refused !== undefined && <span class="fault">Refused: {refused}</span>}
        </span>
        <span class="help">{count > 1 ? `${count} times` : seconds !== undefined && milliseconds(seconds)}</span>
      </summary>
      <h3>Request from {client}</h3>
      <pre>{visible(request)}</pre>
      <h3>Reply</h3>
      <pre>{visible(reply)}</pre>
    </details>
  );
}

/** The questions to ask, in order, when a robot gets nothing. */
function Diagnosis(): VNode {
  const { interfaces } = useCell().system.stereogate;
  const onlyLoopback = interfaces
    .flatMap(({ endpoints }) => endpoints)
    .every((endpoint) => /\b127\.|\[::1\]|^\//.test(endpoint));
  return (
    <Card title="Does the robot get nothing?">
      {onlyLoopback && (
        <Notice tone="info" title="Only this computer can connect">
          For a robot, set <code>interfaces.bind</code> and <code>allow</code> in the config file.
        </Notice>
      )}
      <ol class="questions">
        <li>Its interface must be listed below. If not, add it to the config file.</li>
        <li>
          It must show as connected. If not, compare address and port, and look for a refused connection in the log.
        </li>
        <li>
          Its request must be in the log. If not, it was never sent or never ended: check the line ending or the channel
          file.
        </li>
        <li>A refused request says why. Open an entry to see its bytes.</li>
      </ol>
    </Card>
  );
}

export function WireLog(): VNode {
  const [filter, setFilter] = useState({ name: '', text: '', refusedOnly: false, polling: false, paused: false });
  const change = (changes: Partial<typeof filter>): void => setFilter({ ...filter, ...changes });
  const { data: all = [], error } = useLoaded('wire', () => get<Exchange[]>('/wire_log'), {
    everyMs: 1000,
    paused: filter.paused,
  });
  const isHiddenPoll = ({ polling, refused }: Exchange): boolean => polling && refused === undefined && !filter.polling;
  const shown = all.filter(
    (each) =>
      !isHiddenPoll(each) &&
      (!filter.name || each.interface === filter.name) &&
      (!filter.refusedOnly || each.refused !== undefined) &&
      [each.client, each.summary, each.refused, each.request, each.reply]
        .join(' ')
        .toLowerCase()
        .includes(filter.text.toLowerCase()),
  );
  const names = useCell().system.stereogate.interfaces.map(({ name }) => name);
  const polls = all.filter(isHiddenPoll).length;
  return (
    <Columns
      side={
        <>
          <Diagnosis />
          <InterfacesCard />
        </>
      }
    >
      <Card
        title="Wire log"
        tools={<DownloadButton path="/wire_log" name="wire-log.json" label="Download the wire log" />}
      >
        <div class="row">
          <Select
            label="Interface"
            options={{ '': 'All interfaces', ...namedAsIs(names) }}
            value={filter.name}
            onChange={(name) => change({ name })}
          />
          <input
            type="search"
            aria-label="Search"
            placeholder="Search"
            onInput={(event) => change({ text: event.currentTarget.value })}
          />
          <Check checked={filter.refusedOnly} onChange={(refusedOnly) => change({ refusedOnly })}>
            Refused only
          </Check>
          <Check checked={filter.polling} onChange={(polling) => change({ polling })}>
            Polling{polls > 0 && ` (${polls})`}
          </Check>
          <Check checked={filter.paused} onChange={(paused) => change({ paused })}>
            Pause
          </Check>
        </div>
        <Failure error={error} />
        {filter.paused && <Notice tone="info">The log is paused, so that what you read stays in place.</Notice>}
        {shown.length === 0 && (
          <Empty>
            {all.length === 0 ? 'No robot or PLC has sent anything yet.' : 'No exchange fits these filters.'}
          </Empty>
        )}
        <div>
          {shown.slice(0, MAX_SHOWN).map((exchange) => (
            <Row key={exchange.id} exchange={exchange} onOpen={() => change({ paused: true })} />
          ))}
        </div>
      </Card>
    </Columns>
  );
}
