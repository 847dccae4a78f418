import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { useNode } from '../../api/cell.ts';
import { saveFile } from '../../api/download.ts';
import { useStatus } from '../../api/hooks.ts';
import { call } from '../../api/rest.ts';
import { ActionButton, namedAsIs, Select } from '../../ui/controls.tsx';
import { fixed, millimetres } from '../../ui/format.ts';
import { Card, Columns, Facts, Notice } from '../../ui/layout.tsx';
import { ResultCard } from './result.tsx';

export const CAMERA_NODE = 'rc_cameracalib';

const ORIGINS: Record<string, string> = { none: 'None', source: "The camera's own", saved: 'Made here' };

interface Solution {
  rms_px: number;
  baseline_m: number;
  focal_px: number;
  lens_model: string;
  left_out: { name: string; reason: string }[];
}

function details({ rms_px, baseline_m, focal_px, lens_model, left_out }: Solution): VNode {
  const facts = {
    'Reprojection error': fixed(rms_px, 3, 'px'),
    Baseline: millimetres(baseline_m, 2),
    'Focal length': fixed(focal_px, 1, 'px'),
    'Lens model': lens_model,
  };
  return (
    <>
      <Facts large facts={facts} />
      {left_out.map(({ name, reason }) => (
        <p key={name} class="help">
          Left out {name}: {reason}
        </p>
      ))}
    </>
  );
}

async function downloadFiles(format: string): Promise<void> {
  const { files } = await call<{ files: { name: string; content: string }[] }>(CAMERA_NODE, 'get_calibration', {
    format,
  });
  for (const { name, content } of files) saveFile(name, content);
}

function InForce(): VNode {
  const {
    calibration = '',
    can_undo,
    row_error,
    self_calibration_counter,
    self_calibration_warning,
  } = useStatus(CAMERA_NODE);
  const formats = useNode(CAMERA_NODE)?.services.get_calibration.args.fields?.format.choices ?? [];
  const [format, setFormat] = useState(formats[0]);
  const facts = {
    Calibration: ORIGINS[calibration],
    'Row error': fixed(row_error, 2, 'px'),
    'Self-corrections': fixed(self_calibration_counter, 0),
  };
  return (
    <Card title="In force">
      <Facts facts={facts} />
      {self_calibration_warning && <Notice tone="warn">{self_calibration_warning}</Notice>}
      <div class="row">
        <Select label="File format" options={namedAsIs(formats)} value={format} onChange={setFormat} />
        <ActionButton icon="download" disabled={calibration === 'none'} work={() => downloadFiles(format)}>
          Download
        </ActionButton>
      </div>
      <ActionButton
        icon="undo"
        disabled={can_undo !== '1'}
        confirm="Every measurement will use the earlier calibration."
        work={() => call(CAMERA_NODE, 'undo_calibration')}
      >
        Return to the one before
      </ActionButton>
    </Card>
  );
}

export function CameraResult(): VNode {
  return (
    <Columns side={<InForce />}>
      <ResultCard<Solution>
        node={CAMERA_NODE}
        warningOf={({ return_code }) => (return_code?.value ? return_code.message : undefined)}
        details={details}
      />
    </Columns>
  );
}
