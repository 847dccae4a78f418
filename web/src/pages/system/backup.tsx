import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { useCell } from '../../api/cell.ts';
import { API, send } from '../../api/rest.ts';
import { ActionButton, DownloadButton } from '../../ui/controls.tsx';
import { Card, Notice } from '../../ui/layout.tsx';

const PATH = '/system/backup';

export function BackupCard(): VNode {
  const { name } = useCell().system.stereogate;
  const [file, setFile] = useState<File>();
  const [warnings, setWarnings] = useState<string[]>();
  async function restore(): Promise<void> {
    setWarnings(undefined);
    // As it is, byte for byte: the gateway judges it, and changes all or nothing.
    const response = await send(PATH, { method: 'POST', headers: { 'content-type': 'application/json' }, body: file });
    setWarnings((await response.json()).warnings);
  }
  const backup = (
    <DownloadButton path={PATH} name={`${name}-backup-${new Date().toISOString().slice(0, 10)}.json`}>
      Back up
    </DownloadButton>
  );
  return (
    <Card title="Backup and restore" tools={backup}>
      <p>
        A backup holds the parameters, jobs, calibrations, regions and bins. For a script: <code>GET</code> and{' '}
        <code>POST {API + PATH}</code>.
      </p>
      <div class="row">
        <input
          type="file"
          aria-label="Backup file"
          accept=".json,application/json"
          onChange={(event) => setFile(event.currentTarget.files?.[0])}
        />
        <ActionButton
          disabled={!file}
          confirm={`${file?.name} replaces this cell's parameters, jobs and calibrations at once. Stop the robot first.`}
          work={restore}
        >
          Restore
        </ActionButton>
      </div>
      {warnings && (
        <Notice tone={warnings.length > 0 ? 'warn' : 'good'} title="The backup is restored">
          {warnings.map((warning) => (
            <p key={warning}>{warning}</p>
          ))}
        </Notice>
      )}
    </Card>
  );
}
