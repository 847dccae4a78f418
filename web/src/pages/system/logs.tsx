import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { useLoaded } from '../../api/hooks.ts';
import { get } from '../../api/rest.ts';
import { Check, DownloadButton, namedAsIs, Select } from '../../ui/controls.tsx';
import { dateTime } from '../../ui/format.ts';
import { Badge, Card, Empty, Failure, Table, type Tone } from '../../ui/layout.tsx';

const ALL = 'stereogate.log';
const MAX_LINES = 300;
const TONES: Record<string, Tone | undefined> = { WARN: 'warn', ERROR: 'bad' };

interface Line {
  timestamp: number;
  level: string;
  component: string;
  message: string;
}

export function Logs(): VNode {
  const [name, setName] = useState(ALL);
  const [troubleOnly, setTroubleOnly] = useState(false);
  const { data: logs = [{ name: ALL }] } = useLoaded('logs', () => get<{ name: string }[]>('/logs'));
  const path = `/logs/${encodeURIComponent(name)}`;
  const { data, error } = useLoaded(name, () => get<{ log: Line[] }>(`${path}?limit=${MAX_LINES}`), { everyMs: 2000 });
  const lines = data?.log.filter(({ level }) => !troubleOnly || TONES[level]).reverse();
  const tools = (
    <>
      <Check checked={troubleOnly} onChange={setTroubleOnly}>
        Warnings and errors only
      </Check>
      <Select label="Log" options={namedAsIs(logs.map((log) => log.name))} value={name} onChange={setName} />
      <DownloadButton path={`${path}?format=raw`} name={name} label="Download the whole log" />
    </>
  );
  return (
    <Card title="Newest lines" tools={tools}>
      <Failure error={error} />
      {lines?.length === 0 ? (
        <Empty>There are no such lines.</Empty>
      ) : (
        <Table head={['Time', 'Level', 'Part', 'Message']}>
          {lines?.map(({ timestamp, level, component, message }, index) => (
            <tr key={index}>
              <td class="value">{dateTime(new Date(timestamp * 1000))}</td>
              <td>
                <Badge tone={TONES[level]}>{level.toLowerCase()}</Badge>
              </td>
              <td>{component}</td>
              <td class="message">{message}</td>
            </tr>
          ))}
        </Table>
      )}
    </Card>
  );
}
